"""All that differs by operating system. The libraries are imported on use, since `status` needs none of them."""

import os
import re
import sys
from pathlib import Path

IS_WINDOWS = sys.platform == "win32"
IS_LINUX = sys.platform == "linux"
PROGRAM_ENDINGS = (".exe", ".cmd", ".bat", ".ps1", ".py") if IS_WINDOWS else ("", ".py")

_JUNCTION = 0xA0000003  # its reparse tag
_SHARES = ("nfs", "cifs", "smb", "9p", "afs", "ceph", "davfs", "webdav", "afp", "drvfs", "vboxsf", "virtiofs", "fuse.")


def cores() -> int:
    """Count the cores that this process may use."""
    import psutil

    process = psutil.Process()
    return len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count() or 1


def user_settings_file() -> Path:
    """Give the user's settings file. One that an older partrev made elsewhere serves until the usual one exists."""
    from platformdirs import user_config_path

    usual = user_config_path("partrev", appauthor=False, roaming=True) / "config.toml"
    home = os.environ.get("XDG_CONFIG_HOME") or os.environ.get("APPDATA") or Path.home() / ".config"
    older = Path(home, "partrev", "config.toml")
    return older if os.path.isfile(older) and not os.path.exists(usual) else usual


def user_cache_folder() -> Path:
    """Give the folder for what is cached outside any repository."""
    from platformdirs import user_cache_path

    return user_cache_path("partrev", appauthor=False, opinion=False).absolute()


def user_files_folder() -> Path:
    """Give the folder in which other programs keep what a user installs for them, such as libraries of parts."""
    return Path(os.path.expanduser("~"), ".local/share" if IS_LINUX else "Documents")


def allows_name(name: str) -> bool:
    """Tell whether a file can have this name here. Only Windows refuses some, such as `NUL.txt` and `a:b`."""
    if not IS_WINDOWS:
        return True
    from pathvalidate import is_valid_filename

    # Windows counts letters where the library counts bytes, allows a leading space, and takes "NUL .txt" for NUL.
    stand_in = re.sub(r" +(?=\.)", "", re.sub(r"[^\0-\x7f]|^ ", "_", name))
    return is_valid_filename(stand_in, platform="Windows")


def is_junction(folder: Path) -> bool:
    """Tell whether a folder is Windows' other kind of link."""
    return getattr(folder.lstat(), "st_reparse_tag", 0) == _JUNCTION


def is_on_a_share(root: Path) -> bool:
    """Tell whether a folder is on a network share, where what another machine writes brings no notice."""
    import psutil

    if str(root).startswith("\\\\"):
        return True
    around = [disk for disk in psutil.disk_partitions(all=True) if root.is_relative_to(disk.mountpoint)]
    disk = max(reversed(around), key=lambda each: len(each.mountpoint), default=None)
    return disk is not None and (disk.fstype.startswith(_SHARES) or "remote" in disk.opts.split(","))


def changed_at(status: os.stat_result) -> int:
    """Give the time of a file's last change in nanoseconds, by the stamp that is hardest to set back."""
    return status.st_mtime_ns if IS_WINDOWS else status.st_ctime_ns


def signature_of(status: os.stat_result) -> str:
    """Give a text that changes whenever the file is written or replaced."""
    inode = 0 if IS_WINDOWS else status.st_ino  # a listing on Windows has none
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {inode}"
