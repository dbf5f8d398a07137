"""Which kind of file system holds a folder: SQLite's write-ahead log and file locks depend on it."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import psutil

# Any other kind counts as remote, since that mistake costs only time.
_LOCAL = {
    *("ext2", "ext3", "ext4", "xfs", "btrfs", "bcachefs", "zfs", "f2fs", "jfs", "reiserfs", "ufs", "ffs"),
    *("apfs", "hfs", "hfsplus", "ntfs", "ntfs3", "refs", "fuseblk", "vfat", "msdos", "fat", "fat32", "exfat"),
    *("tmpfs", "ramfs", "rootfs", "overlay", "aufs", "fuse.fuse-overlayfs", "ecryptfs", "wslfs", "lxfs"),
    *("squashfs", "erofs", "iso9660"),
}
_NFS_WITH_LOCAL_LOCKS = {"nolock", "local_lock=all", "local_lock=posix"}


class Mount(NamedTuple):
    is_remote: bool = False
    shares_locks: bool = True  # whether every machine is known to see SQLite's locks


@lru_cache(maxsize=64)  # a Tuner opens its store for each call
def mount_of(folder: Path) -> Mount:
    """`folder` is absolute, and has no symbolic links."""
    if folder.drive.startswith("\\\\"):  # a share on Windows; a mapped drive resolves to one
        return Mount(is_remote=True)
    try:
        above = [each for each in psutil.disk_partitions(all=True) if folder.is_relative_to(each.mountpoint)]
    except OSError:  # a sandbox without a table of mounts
        above = []
    if not above:
        return Mount()
    # Of two mounts in one place, the later hides the earlier.
    mount = max(reversed(above), key=lambda each: len(each.mountpoint))
    kind, options = mount.fstype.lower(), set(mount.opts.split(","))
    if kind in _LOCAL and "remote" not in options:
        return Mount()
    if kind in ("nfs", "nfs4"):
        return Mount(True, not options & _NFS_WITH_LOCAL_LOCKS)
    return Mount(True, kind in ("gpfs", "ceph") or (kind == "lustre" and "flock" in options))
