package io.tierwise.cluster.security;

import io.tierwise.storage.input.BadInputException;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.util.IPAddress;

/** A name that a certificate can be for: an IP address, a DNS name, or *.DOMAIN. */
record HostName(String text) {
  private static final String LABEL = "[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?";
  private static final Pattern DNS =
      Pattern.compile("(\\*\\.)?(" + LABEL + "\\.)*(?!\\d+$)" + LABEL);
  private static final int LIMIT_CHARS = 253;

  HostName {
    text = text.strip().toLowerCase(Locale.ROOT).replaceFirst("^\\[(.*)]$", "$1");
  }

  /** Refuses what TLS clients would not accept as a name. */
  static HostName checked(String flag, String text) {
    HostName name = new HostName(text);
    if (name.text.length() > LIMIT_CHARS
        || !(name.isAddress() || DNS.matcher(name.text).matches())) {
      throw new BadInputException(
          flag
              + ": "
              + BadInputException.quote(text)
              + " is not an IP address or a DNS name of letters, digits, '-' and '.'; give no"
              + " port");
    } else if (name.covers(new HostName("0.0.0.0")) || name.covers(new HostName("::"))) {
      throw new BadInputException(
          flag + ": give the address that others reach the host by, not " + name.text);
    }
    return name;
  }

  boolean isAddress() {
    return IPAddress.isValid(text);
  }

  GeneralName encoded() {
    return new GeneralName(isAddress() ? GeneralName.iPAddress : GeneralName.dNSName, text);
  }

  /** Whether a certificate for this name is good for the other. A star stands for one label. */
  boolean covers(HostName host) {
    if (isAddress() || host.isAddress()) {
      return isAddress() && host.isAddress() && encoded().equals(host.encoded());
    }
    return text.equals(host.text) || text.equals(host.text.replaceFirst("^[^.]+(?=\\.)", "*"));
  }

  /** A node takes "localhost" for 127.0.0.1, so a certificate for one is for both. */
  List<HostName> withSynonyms() {
    List<HostName> loopback = List.of(new HostName("127.0.0.1"), new HostName("localhost"));
    return loopback.contains(this) ? loopback : List.of(this);
  }

  /** Has nothing that a shell or scp would interpret. */
  String folderName() {
    return text.replace('*', '_').replace(':', '_');
  }

  @Override
  public String toString() {
    return text;
  }
}
