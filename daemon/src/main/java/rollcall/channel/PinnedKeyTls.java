package rollcall.channel;

import java.io.IOException;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.function.Predicate;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509ExtendedKeyManager;
import javax.net.ssl.X509ExtendedTrustManager;
import org.jspecify.annotations.Nullable;
import rollcall.net.KeyFingerprint;

/** TLS 1.3 in which a peer is judged by its key alone: no authority, name or date is looked at. */
final class PinnedKeyTls {
  private final SSLSocketFactory factory;

  /** The peer's key is not the one expected. */
  static final class UnknownKeyException extends CertificateException {
    private static final long serialVersionUID = 1;

    UnknownKeyException(KeyFingerprint shown) {
      super(shown.toString());
    }
  }

  PinnedKeyTls(TlsIdentity identity, Predicate<KeyFingerprint> accepted) {
    try {
      SSLContext context = SSLContext.getInstance("TLSv1.3");
      context.init(
          new KeyManager[] {new OneKey(identity)}, new TrustManager[] {new Pinned(accepted)}, null);
      context.getServerSessionContext().setSessionCacheSize(1);
      factory = context.getSocketFactory();
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JVM has TLS 1.3", e);
    }
  }

  /** Shakes hands over a connected socket. */
  SSLSocket secure(Socket plain, boolean client) throws IOException {
    SSLSocket socket = (SSLSocket) factory.createSocket(plain, null, plain.getPort(), true);
    socket.setUseClientMode(client);
    socket.setEnabledProtocols(new String[] {"TLSv1.3"});
    // Without the optimising compiler, which the launcher leaves off, the JDK's AES is the slower.
    socket.setEnabledCipherSuites(
        new String[] {
          "TLS_CHACHA20_POLY1305_SHA256", "TLS_AES_128_GCM_SHA256", "TLS_AES_256_GCM_SHA384"
        });
    socket.setNeedClientAuth(!client);
    socket.startHandshake();
    return socket;
  }

  private static final class Pinned extends X509ExtendedTrustManager {
    private final Predicate<KeyFingerprint> accepted;

    Pinned(Predicate<KeyFingerprint> accepted) {
      this.accepted = accepted;
    }

    private void check(X509Certificate[] chain) throws UnknownKeyException {
      KeyFingerprint shown = KeyFingerprint.of(chain[0].getPublicKey());
      if (!accepted.test(shown)) {
        throw new UnknownKeyException(shown);
      }
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String type)
        throws UnknownKeyException {
      check(chain);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String type, Socket socket)
        throws UnknownKeyException {
      check(chain);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String type, SSLEngine engine)
        throws UnknownKeyException {
      check(chain);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String type)
        throws UnknownKeyException {
      check(chain);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String type, Socket socket)
        throws UnknownKeyException {
      check(chain);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String type, SSLEngine engine)
        throws UnknownKeyException {
      check(chain);
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
      return new X509Certificate[0];
    }
  }

  /** Offers the one key. A key store would do the same behind a slow password hash. */
  private static final class OneKey extends X509ExtendedKeyManager {
    private static final String ALIAS = "identity";

    private final TlsIdentity identity;

    OneKey(TlsIdentity identity) {
      this.identity = identity;
    }

    @Override
    public @Nullable String chooseServerAlias(String type, Principal[] issuers, Socket socket) {
      return type.equals(identity.key.getAlgorithm()) ? ALIAS : null;
    }

    @Override
    public @Nullable String chooseClientAlias(String[] types, Principal[] issuers, Socket socket) {
      return List.of(types).contains(identity.key.getAlgorithm()) ? ALIAS : null;
    }

    @Override
    public String[] getClientAliases(String type, Principal[] issuers) {
      return new String[] {ALIAS};
    }

    @Override
    public String[] getServerAliases(String type, Principal[] issuers) {
      return new String[] {ALIAS};
    }

    @Override
    public X509Certificate[] getCertificateChain(String alias) {
      return new X509Certificate[] {(X509Certificate) identity.certificate};
    }

    @Override
    public PrivateKey getPrivateKey(String alias) {
      return identity.key;
    }
  }
}
