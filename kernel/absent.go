package kernel

import "aviion/kernel/internal/abi"

// These calls fail as they would on a real system that had no block device and no stream.

func (*Call) notStream(*file) (uint32, error) { return 0, abi.ENOSTR }

func (c *Call) mount() (uint32, error) {
	if !c.Privileged() {
		return 0, abi.EPERM
	}
	switch dir, err := c.findExisting(1, true); {
	case err != nil:
		return 0, err
	case !dir.isDirectory():
		return 0, abi.ENOTDIR
	}
	if _, err := c.findExisting(0, true); err != nil {
		return 0, err
	}
	return 0, abi.ENOTBLK
}

func (c *Call) umount() (uint32, error) {
	if !c.Privileged() {
		return 0, abi.EPERM
	}
	switch at, err := c.findExisting(0, true); {
	case err != nil:
		return 0, err
	case at.isMountPoint():
		return 0, abi.EBUSY
	default:
		return 0, abi.EINVAL
	}
}
