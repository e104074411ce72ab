package dev.sortie.internal.launch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.sortie.internal.Limits;
import dev.sortie.internal.spec.plan.InputFault;
import dev.sortie.internal.text.Lookahead;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.text.Utf8Stream;
import java.io.ByteArrayInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The certificates and the private key in a PEM file. A fault in it names the option that gave it.
 */
final class PemFile {
  private static final Pattern BLOCK =
      Pattern.compile("-----BEGIN ([A-Z0-9 ]+)-----(.*?)-----END \\1-----", Pattern.DOTALL);

  private record Block(String label, String text) {}

  private final String place;

  /** What to do instead, if the file holds certificates or keys in a binary format. */
  private final @Nullable String otherFormat;

  private final List<Block> blocks = new ArrayList<>();

  /** Reads a file. Each fault starts with the place, which names the option and the file. */
  PemFile(String place, String name, Inputs inputs) {
    this.place = place;
    inputs.onRead().accept(Path.of(name));
    try (InputStream in = Utf8Stream.of(new Lookahead(new FileInputStream(name)))) {
      byte[] bytes = in.readNBytes(Limits.RECORD_BYTES);
      otherFormat = otherFormat(HexFormat.of().formatHex(bytes, 0, Math.min(bytes.length, 8)));
      Matcher block = BLOCK.matcher(new String(bytes, UTF_8));
      while (block.find()) {
        blocks.add(new Block(block.group(1), block.group(2)));
      }
    } catch (IOException e) {
      throw failure(Printable.cause(e));
    }
  }

  private static @Nullable String otherFormat(String startInHex) {
    // PKCS#12 is a sequence that starts with the version 3.
    if (startInHex.matches("30(80|82....|83......)020103.*")) {
      return "it is PKCS#12, not PEM; convert it with openssl pkcs12 -nodes -in FILE -out FILE.pem";
    } else if (startInHex.startsWith("feedfeed")) {
      return "it is a Java key store, not PEM; convert it with keytool -importkeystore -deststoretype PKCS12, and then openssl pkcs12 -nodes";
    }
    return startInHex.matches("30(77|8[12]).*")
        ? "it is DER, not PEM; convert it with openssl x509 -inform DER -in FILE, or a key with openssl pkey"
        : null;
  }

  private UncheckedIOException failure(String cause) {
    return InputFault.of(place + ": " + cause);
  }

  /** A secret that has passed through JSON or a variable often has its line breaks spelt out. */
  private static byte[] der(Block block) {
    return Base64.getMimeDecoder().decode(block.text().replace("\\n", "").replace("\\r", ""));
  }

  /** Returns the certificates, of which there must be one at least. */
  List<X509Certificate> certificates() {
    List<X509Certificate> certificates = new ArrayList<>();
    try {
      for (Block block : blocks) {
        if (block.label().endsWith("CERTIFICATE")) {
          certificates.add(
              (X509Certificate)
                  CertificateFactory.getInstance("X.509")
                      .generateCertificate(new ByteArrayInputStream(der(block))));
        }
      }
    } catch (CertificateException | IllegalArgumentException e) {
      throw failure("certificate " + (certificates.size() + 1) + " is damaged");
    }
    if (certificates.isEmpty()) {
      throw failure(
          requireNonNullElse(
              otherFormat, "it holds no PEM certificate; expected -----BEGIN CERTIFICATE-----"));
    }
    return certificates;
  }

  boolean hasKey() {
    return blocks.stream().anyMatch(PemFile::isKey);
  }

  private static boolean isKey(Block block) {
    return block.label().endsWith("PRIVATE KEY");
  }

  /** Returns the private key, which must be the certificate's. */
  PrivateKey keyOf(X509Certificate certificate) {
    Block block =
        blocks.stream()
            .filter(PemFile::isKey)
            .findFirst()
            .orElseThrow(
                () ->
                    failure(
                        requireNonNullElse(
                            otherFormat,
                            "it holds no PEM private key; expected -----BEGIN PRIVATE KEY-----")));
    if (block.label().startsWith("ENCRYPTED") || block.text().contains("ENCRYPTED")) {
      throw failure("the key is encrypted; decrypt it with openssl pkey");
    }
    try {
      return PrivateKeys.matching(
          certificate.getPublicKey(), der(block), block.label().equals("PRIVATE KEY"));
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw failure("the key is damaged, or is not that of the first certificate in -cert");
    }
  }
}
