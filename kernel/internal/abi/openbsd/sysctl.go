package openbsd

import (
	"math/rand/v2"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/internal/abi/bsd"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

const maxEntropy = 256

func (r release) systemCalls() []abi.Row {
	return []abi.Row{
		abi.NewRow("getentropy", "buffer:x size", "The bytes follow from the time and the process, so they are no secret.", getentropy),
		abi.NewRow("sysctl", "name:x count old:x size:x new:x size", "Only what the C library reads, but for its list of interfaces and the counts of free memory. Nothing can be set.", r.sysctl),
	}
}

// entropy is the same in every replay of a run.
func entropy(c *abi.Call, size uint32) []byte {
	random := rand.NewPCG(uint64(c.Kernel.Clock.Now()), uint64(c.Kernel.Now())^uint64(c.PID)<<48)
	data := make([]byte, size)
	for i := range data {
		data[i] = byte(random.Uint64())
	}
	return data
}

func getentropy(c *abi.Call) (uint32, error) {
	if c.Args[1] > maxEntropy {
		return 0, unix.EIO
	}
	return 0, c.CopyOut(0, entropy(c, c.Args[1]))
}

// variable returns nil for one that there is not. room is what the caller has for it.
func (r release) variable(c *abi.Call, name [2]uint32, room uint32) []byte {
	const kern, vm, hw, random = 1, 2, 6, 37
	if name == [2]uint32{kern, random} {
		return entropy(c, min(room, 2*maxEntropy))
	}
	text := func(s string) []byte { return append([]byte(s), 0) }
	number := func(n uint32) []byte { return abi.AppendWords(nil, n) }
	memory := uint32(c.Kernel.VM.Stats().Frames) * addr.PageSize
	version := "4.9"
	if r.timespec.Wide {
		version = "5.8"
	}
	return map[[2]uint32][]byte{
		{kern, 1}: text("OpenBSD"), {kern, 2}: text(version), {kern, 4}: text("OpenBSD " + version + " (aviion)\n"),
		{kern, 6}: number(proc.MaxProcesses), {kern, 7}: number(vfs.MaxOpenFiles), {kern, 8}: number(sys.MaxArguments),
		{kern, 10}: text(bsd.HostName), {kern, 11}: number(0), {kern, 18}: number(unix.MaxGroups), {kern, 19}: number(1),
		{kern, 20}: number(1), {kern, 22}: text(""), {kern, 27}: text("GENERIC#0"),
		{kern, 12}: abi.AppendWords(nil, 1_000_000/proc.TicksPerSecond, 0, proc.TicksPerSecond, proc.TicksPerSecond, proc.TicksPerSecond),
		{kern, 17}: number(200809), {kern, 34}: number(1), {kern, 35}: number(1), {kern, 36}: number(1),
		{vm, 2}: abi.AppendWords(nil, 0, 0, 0, 2048), // no load, and its scale
		{hw, 5}: number(memory), {hw, 19}: abi.AppendWords(nil, 0, memory),
		{hw, 1}: text("aviion"), {hw, 2}: text("MC88100"), {hw, 3}: number(1), {hw, 4}: number(4321), {hw, 7}: number(addr.PageSize),
	}[name]
}

func (r release) sysctl(c *abi.Call) (uint32, error) {
	if c.Args[4] != 0 {
		return 0, unix.EPERM
	}
	if c.Args[1] < 2 {
		return 0, unix.EINVAL
	}
	name, err := c.Load(0, 2)
	var room uint32
	if err == nil && c.Args[2] != 0 {
		room, err = c.Space.LoadWord(c.Address(3))
	}
	if err != nil {
		return 0, err
	}
	value := r.variable(c, [2]uint32(name), room)
	switch {
	case value == nil:
		return 0, unix.EOPNOTSUPP
	case c.Args[2] == 0:
	case uint32(len(value)) > room:
		return 0, unix.ENOMEM
	default:
		if err := c.CopyOut(2, value); err != nil {
			return 0, err
		}
	}
	return 0, c.StoreIfAsked(3, uint32(len(value)))
}
