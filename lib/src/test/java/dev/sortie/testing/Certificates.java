package dev.sortie.testing;

import java.io.IOException;
import java.math.BigInteger;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.jspecify.annotations.Nullable;

/** An authority, and certificates that it signs, made with Bouncy Castle. */
public final class Certificates {
  /** A key and its certificate. */
  public record Identity(KeyPair keys, X509Certificate certificate) {
    /** Returns a context that shows this identity and trusts the authority. */
    public SSLContext context() throws Exception {
      KeyStore store = KeyStore.getInstance("JKS");
      store.load(null, null);
      store.setKeyEntry("own", keys.getPrivate(), new char[0], new X509Certificate[] {certificate});
      store.setCertificateEntry("authority", AUTHORITY.certificate());
      KeyManagerFactory own = KeyManagerFactory.getInstance("SunX509");
      own.init(store, new char[0]);
      TrustManagerFactory trusted = TrustManagerFactory.getInstance("PKIX");
      trusted.init(store);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(own.getKeyManagers(), trusted.getTrustManagers(), null);
      return context;
    }
  }

  public static final Identity AUTHORITY = make("EC", "authority.test", null, 1);

  /** Valid for service.test and 127.0.0.1. */
  public static final Identity SERVER = issue("EC", "service.test", 1);

  private Certificates() {}

  /** Returns an identity that is valid from two days ago until so many days from now. */
  public static Identity issue(String algorithm, String name, int days) {
    return make(algorithm, name, AUTHORITY, days);
  }

  private static Identity make(String algorithm, String name, @Nullable Identity issuer, int days) {
    try {
      KeyPairGenerator generator = KeyPairGenerator.getInstance(algorithm);
      generator.initialize(algorithm.equals("EC") ? 256 : 2048);
      KeyPair keys = generator.generateKeyPair();
      X500Name subject = new X500Name("CN=" + name);
      X509v3CertificateBuilder builder =
          new JcaX509v3CertificateBuilder(
                  issuer == null ? subject : new X500Name("CN=authority.test"),
                  BigInteger.valueOf(System.nanoTime()).abs(),
                  Date.from(Instant.now().minus(Duration.ofDays(2))),
                  Date.from(Instant.now().plus(Duration.ofDays(days))),
                  subject,
                  keys.getPublic())
              .addExtension(Extension.basicConstraints, true, new BasicConstraints(issuer == null))
              .addExtension(
                  Extension.subjectAlternativeName,
                  false,
                  new GeneralNames(
                      new GeneralName[] {
                        new GeneralName(GeneralName.dNSName, name),
                        new GeneralName(GeneralName.iPAddress, "127.0.0.1")
                      }));
      PrivateKey signer = (issuer == null ? keys : issuer.keys()).getPrivate();
      return new Identity(
          keys,
          new JcaX509CertificateConverter()
              .getCertificate(
                  builder.build(new JcaContentSignerBuilder("SHA256withECDSA").build(signer))));
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }

  /** Returns a certificate in PEM, or a private key in PKCS#8. */
  public static String pem(Object item) throws Exception {
    boolean key = item instanceof PrivateKey;
    return block(
        key ? "PRIVATE KEY" : "CERTIFICATE",
        key ? ((PrivateKey) item).getEncoded() : ((X509Certificate) item).getEncoded());
  }

  /** Returns a key in PKCS#1 or SEC1. */
  public static String traditionalPem(PrivateKey key) throws IOException {
    return block(
        key.getAlgorithm() + " PRIVATE KEY",
        PrivateKeyInfo.getInstance(key.getEncoded())
            .parsePrivateKey()
            .toASN1Primitive()
            .getEncoded());
  }

  private static String block(String label, byte[] der) {
    return "-----BEGIN "
        + label
        + "-----\n"
        + Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der)
        + "\n-----END "
        + label
        + "-----\n";
  }
}
