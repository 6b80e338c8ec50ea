package bcs

import (
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

// OpusTable returns the extensions of Opus Systems, which are calls of System V Release 3.
func OpusTable() abi.Table {
	const vendor, gap = 3840, "Its structure is generic SVR3's. The free space is a fixed figure."
	return abi.Table{Title: "Opus Systems' extensions", Trap: TrapLocal, Vendor: vendor, Rows: []abi.Row{
		{Number: 3, Name: "fstatfs", Args: "fd buffer:x size type", Gaps: gap, Do: abi.OnOpenNode(statfs)},
		{Number: 4, Name: "statfs", Args: "path:s buffer:x size type", Gaps: gap, Do: abi.OnPath(vfs.FollowLast, statfs)},
		{Number: 5, Name: "sysfs", Args: "command a:x b:x", Gaps: "There is one type of file system.", Do: sysfs},
		Common(7, "stime"), Common(9, "acct"),
	}}
}

const fileSystemType = 1

func statfs(c *abi.Call, _ vfs.Node) (uint32, error) {
	const sectors = freeBlocks * blockSize / 512
	if c.Int(2) < 0 || c.Args[3] != 0 {
		return 0, unix.EINVAL
	}
	data := abi.AppendWords(nil, fileSystemType<<16, blockSize, 0, 2*sectors, sectors, 2*freeFiles, freeFiles, 0, 0, 0)
	return 0, c.CopyOut(1, data[:min(len(data), c.Int(2))])
}

func sysfs(c *abi.Call) (uint32, error) {
	const indexOfName, nameOfIndex, count, name = 1, 2, 3, "host"
	switch c.Args[0] {
	case indexOfName:
		if given, err := c.Path(1); err != nil || given == name {
			return fileSystemType, err
		}
	case nameOfIndex:
		if c.Args[1] == fileSystemType {
			return 0, c.CopyOut(2, []byte(name+"\x00"))
		}
	case count:
		return 1, nil
	}
	return 0, unix.EINVAL
}
