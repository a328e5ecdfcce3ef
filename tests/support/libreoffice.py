"""Asks LibreOffice about workbooks. Run as a script by the system's Python, which has UNO.

    python3 libreoffice.py SOFFICE PROFILE_FOLDER WORKBOOK...

Prints, for each workbook, its signatures and the cells of its Check sheet after recalculation.
"""

import json
import subprocess
import sys
import time
import uuid
from pathlib import Path

import uno


def option(name, value):
    made = uno.createUnoStruct("com.sun.star.beans.PropertyValue")
    made.Name, made.Value = name, value
    return made


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    deadline = time.monotonic() + 300
    while True:
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except uno.getClass("com.sun.star.connection.NoConnectException"):
            if time.monotonic() > deadline:
                raise
            time.sleep(0.2)


def signatures(services, path):
    form = uno.Any("[]com.sun.star.beans.PropertyValue", (option("StorageFormat", "ZipFormat"),))
    factory = services.createInstance("com.sun.star.embed.StorageFactory")
    storage = uno.invoke(factory, "createInstanceWithArguments", ((path.as_uri(), 1, form),))
    checker = services.createInstance("com.sun.star.security.DocumentDigitalSignatures")
    return [
        {
            "signer": each.Signer and each.Signer.SubjectName,
            "valid": each.SignatureIsValid,
            "trusted": each.CertificateStatus == 0,
        }
        for each in checker.verifyDocumentContentSignatures(storage, None)
    ]


def check_rows(desktop, path):
    options = (option("Hidden", True), option("ReadOnly", True))
    book = desktop.loadComponentFromURL(path.as_uri(), "_blank", 0, options)
    book.calculateAll()
    cursor = book.Sheets.getByName("Check").createCursor()
    cursor.gotoEndOfUsedArea(True)
    rows = cursor.getDataArray()
    book.close(True)
    return rows


def main(soffice, profile, *paths):
    pipe = f"tailmark{uuid.uuid4().hex}"
    flags = [f"-env:UserInstallation={Path(profile).as_uri()}", f"--accept=pipe,name={pipe};urp"]
    with subprocess.Popen(
        [soffice, "--headless", "--norestore", *flags], stdout=sys.stderr
    ) as office:
        try:
            services = connect(pipe).ServiceManager
        except BaseException:
            office.terminate()
            raise
        desktop = services.createInstance("com.sun.star.frame.Desktop")
        try:
            found = {
                path.stem: {
                    "signatures": signatures(services, path),
                    "check": check_rows(desktop, path),
                }
                for path in map(Path, paths)
            }
        finally:
            desktop.terminate()
    print(json.dumps(found))


if __name__ == "__main__":
    main(*sys.argv[1:])
