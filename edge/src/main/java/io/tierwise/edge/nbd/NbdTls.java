package io.tierwise.edge.nbd;

import java.nio.file.Path;

/**
 * Makes every client use TLS.
 *
 * @param certificates a folder laid out as for nbdkit and qemu: server-cert.pem and server-key.pem
 * @param verifyClients whether a client needs a certificate signed by the folder's ca-cert.pem
 */
public record NbdTls(Path certificates, boolean verifyClients) {}
