import { generateKeyPairSync, sign, X509Certificate } from 'node:crypto';

/** One value in DER: its tag, its length and its parts. */
function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

const sequence = (...parts) => der(0x30, ...parts);
const identifier = (...bytes) => der(0x06, bytes);

/** A new self-signed certificate for 127.0.0.1 (RFC 5280, section 4.1), so that no key lies in the repository. */
export function loopbackCertificate() {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  const ed25519 = sequence(identifier(43, 101, 112));
  const name = sequence(der(0x31, sequence(identifier(85, 4, 3), der(0x0c, 'fanlake test'))));
  const validity = sequence(der(0x17, '200101000000Z'), der(0x18, '99991231235959Z'));
  const address = sequence(identifier(85, 29, 17), der(0x04, sequence(der(0x87, [127, 0, 0, 1]))));
  const [version, serial] = [der(0xa0, der(0x02, [2])), der(0x02, [1])];
  const key = publicKey.export({ type: 'spki', format: 'der' });
  const signed = sequence(version, serial, ed25519, name, validity, name, key, der(0xa3, sequence(address)));
  const certificate = sequence(signed, ed25519, der(0x03, [0], sign(null, signed, privateKey)));
  return {
    cert: new X509Certificate(certificate).toString(),
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
  };
}
