"""Invented smart cards, in a SoftHSM store of the test's own."""

import os
import shutil
import subprocess
from pathlib import Path

import pkcs11
import pytest
from asn1crypto.keys import ECDomainParameters
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from pkcs11 import Attribute, KeyType, ObjectClass
from pkcs11.util.rsa import decode_rsa_private_key
from pkcs11.util.x509 import decode_x509_certificate

PIN = "739154"
REQUIRED = "CRMSPEC_REQUIRE_SOFTHSM"
_FOLDERS = ("/usr/lib/softhsm", "/usr/lib64/pkcs11", "/usr/local/lib/softhsm", "/opt/homebrew/lib/softhsm")


def find_module():
    found = [path for folder in _FOLDERS if (path := Path(folder, "libsofthsm2.so")).exists()]
    if not (found and shutil.which("softhsm2-util")):
        (pytest.fail if os.environ.get(REQUIRED) else pytest.skip)("SoftHSM is missing. Install it with: make system")
    return str(found[0])


class Reader:
    def __init__(self, folder, patch):
        self.module = find_module()
        (folder / "tokens").mkdir()
        (folder / "softhsm2.conf").write_text(f"directories.tokendir = {folder / 'tokens'}\nlog.level = ERROR\n")
        patch.setenv("SOFTHSM2_CONF", str(folder / "softhsm2.conf"))

    def insert(self, label, *objects):
        """A new card. The module looks for cards when it starts, so it is stopped first."""
        self.stop()
        command = ["softhsm2-util", "--init-token", "--free", "--label", label, "--pin", PIN, "--so-pin", "00000000"]
        subprocess.run(command, check=True, capture_output=True)
        token = pkcs11.lib(self.module).get_token(token_label=label)
        with token.open(rw=True, user_pin=PIN) as session:
            for attributes in objects:
                session.create_object(attributes | {Attribute.TOKEN: True})
        return token.serial.decode()

    def stop(self):
        pkcs11.lib(self.module).finalize()


def key(holder, label="signature", key_id=b"\x01", *, pin_each_time=False):
    if isinstance(holder.key, rsa.RSAPrivateKey):
        encoded = holder.key.private_bytes(Encoding.DER, PrivateFormat.TraditionalOpenSSL, NoEncryption())
        attributes = decode_rsa_private_key(encoded)
    else:
        attributes = {
            Attribute.CLASS: ObjectClass.PRIVATE_KEY,
            Attribute.KEY_TYPE: KeyType.EC,
            Attribute.EC_PARAMS: ECDomainParameters(name="named", value=holder.key.curve.name).dump(),
            Attribute.VALUE: holder.key.private_numbers().private_value.to_bytes((holder.key.key_size + 7) // 8),
        }
    return attributes | {
        Attribute.LABEL: label,
        Attribute.ID: key_id,
        Attribute.SIGN: True,
        Attribute.PRIVATE: True,
        Attribute.SENSITIVE: True,
        Attribute.EXTRACTABLE: False,
        Attribute.ALWAYS_AUTHENTICATE: pin_each_time,
    }


def certificate(holder, key_id=b"\x01", label="certificate"):
    return decode_x509_certificate(holder.asn1.dump()) | {Attribute.LABEL: label, Attribute.ID: key_id}
