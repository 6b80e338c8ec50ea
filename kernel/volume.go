package kernel

import (
	"aviion/kernel/internal/abi"
)

// Every file system is said to have 1 GiB of blocks free, and as many files.
const (
	freeBlocks = 1 << 30 / blockSize
	freeFiles  = 1 << 16
)

func (c *Call) ustat() (uint32, error) {
	if c.Args[0] > uint32(len(c.k.mounts)) {
		return 0, abi.EINVAL
	}
	return 0, c.store(c.address(1), freeBlocks*blockSize/512, freeFiles, 0, 0, 0)
}

func (c *Call) statvfs(at place) (uint32, error) {
	var readOnly uint32
	if c.k.readOnly(at.file) {
		readOnly = 1
	}
	data := appendWords(nil, blockSize, blockSize, 2*freeBlocks, freeBlocks, freeBlocks, 2*freeFiles, freeFiles, freeFiles, at.device)
	data = appendWords(append(data, padded("host", 16)...), readOnly, maxName)
	return 0, c.copyOut(c.address(1), append(data, padded("", 32)...))
}

func (c *Call) pathconf(place) (uint32, error) {
	const linkMax, chownRestricted, noTruncation, disabledKey = 1000, 0, 1, 0
	values := [...]uint32{linkMax, maxLine, maxLine, maxName, maxPath, pipeSize, chownRestricted, noTruncation, disabledKey, blockSize}
	if c.Args[1]-1 >= uint32(len(values)) {
		return 0, abi.EINVAL
	}
	return values[c.Args[1]-1], nil
}
