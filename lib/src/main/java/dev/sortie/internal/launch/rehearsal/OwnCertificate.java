package dev.sortie.internal.launch.rehearsal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.sortie.internal.protocol.net.Alpn;
import dev.sortie.internal.text.Der;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.io.ByteArrayInputStream;
import java.net.InetAddress;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.HexFormat;
import java.util.List;
import javax.net.ssl.SSLException;

/**
 * A self-signed certificate with a new key, which only the rehearsal trusts. It is encoded here,
 * since the JDK has no API to make one.
 */
final class OwnCertificate {
  private static final byte[] VERSION_3_AND_SERIAL_1 = HexFormat.of().parseHex("a003020102020101");
  private static final byte[] ECDSA_WITH_SHA256 =
      HexFormat.of().parseHex("300a06082a8648ce3d040302");
  private static final byte[] SUBJECT_ALT_NAME = HexFormat.of().parseHex("0603551d11");
  private static final int UTC_TIME = 0x17;
  private static final int GENERALIZED_TIME = 0x18;
  private static final int EXTENSIONS = 0xa3;
  private static final int DNS_NAME = 0x82;
  private static final int IP_ADDRESS = 0x87;

  final X509Certificate certificate;

  final PrivateKey key;

  OwnCertificate(String name, InetAddress address) throws GeneralSecurityException {
    KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
    generator.initialize(256);
    KeyPair pair = generator.generateKeyPair();
    key = pair.getPrivate();
    byte[] subject = new javax.security.auth.x500.X500Principal("CN=" + name).getEncoded();
    byte[] validity =
        Der.sequence(
            Der.element(UTC_TIME, "700101000000Z".getBytes(US_ASCII)),
            Der.element(GENERALIZED_TIME, "99991231235959Z".getBytes(US_ASCII)));
    byte[] names =
        Der.sequence(
            Der.element(DNS_NAME, name.getBytes(US_ASCII)),
            Der.element(IP_ADDRESS, address.getAddress()));
    byte[] extensions =
        Der.element(
            EXTENSIONS,
            Der.sequence(Der.sequence(SUBJECT_ALT_NAME, Der.element(Der.OCTET_STRING, names))));
    byte[] content =
        Der.sequence(
            VERSION_3_AND_SERIAL_1,
            ECDSA_WITH_SHA256,
            subject,
            validity,
            subject,
            pair.getPublic().getEncoded(),
            extensions);
    Signature signer = Signature.getInstance("SHA256withECDSA");
    signer.initSign(key);
    signer.update(content);
    byte[] signed =
        Der.sequence(
            content, ECDSA_WITH_SHA256, Der.element(Der.BIT_STRING, new byte[1], signer.sign()));
    certificate =
        (X509Certificate)
            CertificateFactory.getInstance("X.509")
                .generateCertificate(new ByteArrayInputStream(signed));
  }

  SslContext serverContext(String protocol) throws SSLException {
    return SslContextBuilder.forServer(key, certificate)
        // The default type of store would spend 10,000 rounds of hashing on the key, twice.
        .keyStoreType("JKS")
        .trustManager(certificate)
        .applicationProtocolConfig(Alpn.offering(List.of(protocol)))
        .build();
  }
}
