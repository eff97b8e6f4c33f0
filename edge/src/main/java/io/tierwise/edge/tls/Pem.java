package io.tierwise.edge.tls;

import io.tierwise.storage.input.BadInputException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.interfaces.RSAKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;

/** Reads certificates and keys from PEM files. An error names the file, never its contents. */
public final class Pem {
  private static final int MAX_FILE_BYTES = 4 << 20;
  private static final char[] NO_PASSWORD = {};

  private Pem() {}

  /** Presents a certificate, with any that follow it in its file. */
  public static KeyManager[] identity(Path certificateFile, Path keyFile)
      throws GeneralSecurityException, IOException {
    KeyStore own = emptyStore();
    own.setKeyEntry(
        "own", key(keyFile, certificateFile), NO_PASSWORD, certificates(certificateFile));
    KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
    keys.init(own, NO_PASSWORD);
    return keys.getKeyManagers();
  }

  /** Trusts the authorities in a file, and no others. */
  public static TrustManager[] trust(Path file) throws GeneralSecurityException, IOException {
    KeyStore store = emptyStore();
    for (Certificate authority : certificates(file)) {
      store.setCertificateEntry("authority-" + store.size(), authority);
    }
    TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
    factory.init(store);
    return factory.getTrustManagers();
  }

  private static KeyStore emptyStore() throws GeneralSecurityException, IOException {
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    return store;
  }

  /** The certificates in a file: at least one. */
  public static X509Certificate[] certificates(Path file) {
    List<X509Certificate> found = new ArrayList<>();
    try {
      CertificateFactory factory = CertificateFactory.getInstance("X.509");
      for (byte[] der : blocks(file, "CERTIFICATE")) {
        found.add((X509Certificate) factory.generateCertificate(new ByteArrayInputStream(der)));
      }
    } catch (CertificateException e) {
      throw new BadInputException(file + ": the certificate is damaged", e);
    }
    if (found.isEmpty()) {
      throw new BadInputException(file + ": holds no PEM certificate (BEGIN CERTIFICATE)");
    }
    return found.toArray(X509Certificate[]::new);
  }

  /** The key in a file, which must be that of the first certificate in the other. */
  public static PrivateKey key(Path file, Path certificateFile) {
    PublicKey certified = certificates(certificateFile)[0].getPublicKey();
    List<byte[]> encoded = blocks(file, "PRIVATE KEY");
    // certtool, which the nbdkit and qemu manuals use, writes RSA keys as PKCS#1.
    blocks(file, "RSA PRIVATE KEY").forEach(pkcs1 -> encoded.add(asPkcs8(pkcs1)));
    if (encoded.isEmpty()) {
      throw new BadInputException(
          file
              + ": holds no unencrypted PKCS#8 or RSA key;"
              + " 'openssl pkcs8 -topk8 -nocrypt' converts other forms");
    }
    String mismatch = file + ": is not the key of " + certificateFile.getFileName();
    try {
      PrivateKey key =
          KeyFactory.getInstance(certified.getAlgorithm())
              .generatePrivate(new PKCS8EncodedKeySpec(encoded.get(0)));
      if (!belongTogether(key, certified)) {
        throw new BadInputException(mismatch);
      }
      return key;
    } catch (GeneralSecurityException e) {
      throw new BadInputException(mismatch + ", or is damaged", e);
    }
  }

  private static boolean belongTogether(PrivateKey key, PublicKey certified)
      throws GeneralSecurityException {
    if (key instanceof RSAKey own && certified instanceof RSAKey other) {
      return own.getModulus().equals(other.getModulus());
    }
    String algorithm = key.getAlgorithm();
    Signature signature =
        Signature.getInstance(algorithm.equals("EC") ? "SHA256withECDSA" : algorithm);
    signature.initSign(key);
    signature.update((byte) 1);
    byte[] signed = signature.sign();
    signature.initVerify(certified);
    signature.update((byte) 1);
    return signature.verify(signed);
  }

  /** Wraps the key in DER: a sequence of version 0, the rsaEncryption identifier and the key. */
  private static byte[] asPkcs8(byte[] pkcs1) {
    byte[] versionAndAlgorithm = HexFormat.of().parseHex("020100300d06092a864886f70d0101010500");
    int contentBytes = versionAndAlgorithm.length + 4 + pkcs1.length;
    return ByteBuffer.allocate(4 + contentBytes)
        .putShort((short) 0x3082)
        .putShort((short) contentBytes)
        .put(versionAndAlgorithm)
        .putShort((short) 0x0482)
        .putShort((short) pkcs1.length)
        .put(pkcs1)
        .array();
  }

  private static List<byte[]> blocks(Path file, String label) {
    List<byte[]> found = new ArrayList<>();
    try (InputStream in = Files.newInputStream(file)) {
      // Dropping NULs makes a file saved as UTF-16 read like ASCII.
      String text =
          new String(in.readNBytes(MAX_FILE_BYTES), StandardCharsets.ISO_8859_1).replace("\0", "");
      Matcher block =
          Pattern.compile("-----BEGIN " + label + "-----([^-]*+)-----END").matcher(text);
      while (block.find()) {
        found.add(Base64.getMimeDecoder().decode(block.group(1)));
      }
    } catch (IOException e) {
      throw BadInputException.of(file, e);
    } catch (IllegalArgumentException e) {
      throw new BadInputException(file + ": the PEM text is damaged", e);
    }
    return found;
  }
}
