"""What every reader of someone else's zip has to reckon with."""

import struct
import zipfile
import zlib

# A damaged one makes `zipfile` raise any of these.
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, OverflowError, RuntimeError, ValueError)
# It inflates the other methods without a limit.
SAFE_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
