package dev.sortie.internal.launch;

import dev.sortie.internal.text.Der;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Arrays;

/**
 * Reads private keys. The JDK reads only PKCS#8, which is a PKCS#1 or SEC1 key behind the name of
 * its algorithm. The certificate's public key has that name, so the two are put together here, and
 * the distribution does without a cryptography library.
 */
final class PrivateKeys {

  private static final byte[] VERSION_ZERO = {0x02, 1, 0};

  private PrivateKeys() {}

  /** Returns the key, after checking that it belongs to the public one. */
  static PrivateKey matching(PublicKey publicKey, byte[] der, boolean isPkcs8)
      throws GeneralSecurityException {
    byte[] pkcs8 =
        isPkcs8
            ? der
            : Der.sequence(
                VERSION_ZERO, algorithmOf(publicKey), Der.element(Der.OCTET_STRING, der));
    PrivateKey key =
        KeyFactory.getInstance(publicKey.getAlgorithm())
            .generatePrivate(new PKCS8EncodedKeySpec(pkcs8));
    Signature signature =
        Signature.getInstance(
            switch (publicKey.getAlgorithm()) {
              case "RSA", "RSASSA-PSS" -> "SHA256withRSA";
              case "EC" -> "SHA256withECDSA";
              default -> publicKey.getAlgorithm();
            });
    signature.initSign(key);
    byte[] signed = signature.sign();
    signature.initVerify(publicKey);
    if (!signature.verify(signed)) {
      throw new InvalidKeyException("not the certificate's key");
    }
    return key;
  }

  /** The first element within a SubjectPublicKeyInfo, which is always shorter than 128 bytes. */
  private static byte[] algorithmOf(PublicKey key) {
    byte[] info = key.getEncoded();
    int start = info[1] >= 0 ? 2 : 2 + (info[1] & 0x7f);
    return Arrays.copyOfRange(info, start, start + 2 + info[start + 1]);
  }
}
