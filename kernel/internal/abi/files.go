package abi

import (
	"aviion/addr"
	"aviion/clock"
	"aviion/kernel/internal/proc"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
)

func access(c *Call) (uint32, error) {
	if c.Args[1] > 7 {
		return 0, unix.EINVAL
	}
	path, err := c.Path(0)
	if err != nil {
		return 0, err
	}
	return 0, c.Access(path, unix.Mode(c.Args[1]))
}

func chdir(c *Call, at vfs.Node) (uint32, error) { return 0, c.Chdir(at) }
func chmod(c *Call, at vfs.Node) (uint32, error) { return 0, c.Chmod(at, unix.Mode(c.Args[1])) }
func chown(c *Call, at vfs.Node) (uint32, error) { return 0, c.Chown(at, c.Args[1], c.Args[2]) }

func lseek(c *Call, f *vfs.File) (uint32, error) {
	return Result(f.Lseek(int64(c.Int(1)), unix.Whence(c.Args[2])))
}

func onNewName(do func(*vfs.Context, vfs.Node, unix.Mode) error) Handler {
	return func(c *Call) (uint32, error) {
		at, err := c.NewName(0)
		if err != nil {
			return 0, err
		}
		return 0, do(c.Context, at, unix.Mode(c.Args[1]))
	}
}

func onTwoNames(do func(c *vfs.Context, from, to vfs.Node) error) NodeHandler {
	return func(c *Call, from vfs.Node) (uint32, error) {
		to, err := c.NewName(1)
		if err != nil {
			return 0, err
		}
		return 0, do(c.Context, from, to)
	}
}

func symlink(c *Call) (uint32, error) {
	target, err := c.Path(0)
	if err != nil {
		return 0, err
	}
	at, err := c.NewName(1)
	if err != nil {
		return 0, err
	}
	return 0, c.Symlink(target, at)
}

func readlink(c *Call, at vfs.Node) (uint32, error) {
	if c.Int(2) < 0 {
		return 0, unix.EINVAL
	}
	target, err := c.Readlink(at)
	if err != nil {
		return 0, err
	}
	target = target[:min(len(target), c.Int(2))]
	return uint32(len(target)), c.CopyOut(1, []byte(target))
}

func syncFiles(c *Call) (uint32, error) {
	_ = c.Kernel.VM.SyncFiles() // a write that fails has given its own warning
	return 0, nil
}

func pipe(c *Call) (uint32, error) {
	read, write, err := c.Pipe()
	if err != nil {
		return 0, err
	}
	return c.Two(uint32(read), uint32(write))
}

func (c *Call) vector() vfs.Vector { return vfs.Vector{Address: c.Address(1), Size: c.Args[2]} }

// IOV_MAX, in System V and 4.3BSD, and in 4.4BSD.
const (
	MaxVectors   = 16
	MaxVectors44 = 1024
)

// LoadVectors reads an array of struct iovec.
func (c *Call) LoadVectors(from addr.Logical, count int) ([]vfs.Vector, error) {
	words, err := LoadWords(c.Space, from, 2*count)
	vectors := make([]vfs.Vector, count)
	for i := range vectors {
		vectors[i] = vfs.Vector{Address: addr.Logical(words[2*i]), Size: words[2*i+1]}
	}
	return vectors, err
}

// VectorCalls returns readv and writev, for a system that takes up to limit vectors.
func VectorCalls(limit uint32) []Row {
	return []Row{
		{0, "readv", "fd vectors:x count", "", onVectors(limit, (*sys.Task).Read)},
		{0, "writev", "fd vectors:x count", "", onVectors(limit, (*sys.Task).Write)},
	}
}

func onVectors(limit uint32, do func(*sys.Task, *vfs.File, ...vfs.Vector) (uint32, error)) Handler {
	return OnFile(func(c *Call, f *vfs.File) (uint32, error) {
		if c.Args[2] == 0 || c.Args[2] > limit {
			return 0, unix.EINVAL
		}
		vectors, err := c.LoadVectors(c.Address(1), c.Int(2))
		if err != nil {
			return 0, err
		}
		return do(c.Task, f, vectors...)
	})
}

func poll(c *Call) (uint32, error) {
	if c.Int(2) < 0 {
		return Poll(c, clock.Never)
	}
	return Poll(c, clock.Ticks(c.Args[2])*1000*unix.Microsecond)
}

// Poll is poll(2), with a timeout that the caller has read.
func Poll(c *Call, timeout clock.Ticks) (uint32, error) {
	if c.Args[1] > proc.MaxDescriptors {
		return 0, unix.EINVAL
	}
	// Each entry is a descriptor, and then the events wanted and found in one word.
	words, err := c.Load(0, 2*c.Int(1))
	if err != nil {
		return 0, err
	}
	fds := make([]sys.PollFD, c.Args[1])
	for i := range fds {
		fds[i] = sys.PollFD{FD: int(int32(words[2*i])), Wanted: unix.PollEvents(words[2*i+1] >> 16)}
	}
	count, err := c.Poll(fds, timeout)
	if err != nil {
		return 0, err
	}
	for i, p := range fds {
		words[2*i+1] = uint32(p.Wanted)<<16 | uint32(p.Found)
	}
	return count, c.Store(0, words...)
}

// Select is select(2), with a timeout in this format.
func (f TimeFormat) Select(c *Call) (count uint32, err error) {
	if c.Int(0) < 0 {
		return 0, unix.EINVAL
	}
	timeout, err := f.Timeout(c, 4)
	if err != nil {
		return 0, err
	}
	n := min(c.Int(0), max(c.DescriptorLimit(), c.TableSize())) // lowering the limit closes nothing
	var sets [3]sys.FDSet
	for i := 0; i < len(sets) && err == nil; i++ {
		if c.Args[1+i] != 0 {
			sets[i], err = c.Load(1+i, (n+31)/32)
		}
	}
	if err == nil {
		count, err = c.Select(n, sets, timeout)
	}
	for i := 0; i < len(sets) && err == nil; i++ {
		err = c.StoreIfAsked(1+i, sets[i]...)
	}
	return count, err
}

// ReadDir fills the buffer of getdents(fd, buffer, size) with records. encode is given
// each entry, and the offset of the next.
func ReadDir(c *Call, f *vfs.File, encode func(entry vfs.DirEntry, next int64) []byte) (uint32, error) {
	entries, err := c.ReadDir(f)
	if err != nil {
		return 0, err
	}
	var records []byte
	next := f.Offset
	for _, entry := range entries {
		record := encode(entry, next+1)
		if len(records)+len(record) > min(c.Int(2), vfs.ChunkSize) {
			if len(records) == 0 {
				return 0, unix.EINVAL
			}
			break
		}
		records, next = append(records, record...), next+1
	}
	if err = c.CopyOut(1, records); err == nil {
		f.Offset = next
	}
	return uint32(len(records)), err
}

// Creat is creat(2).
func Creat(c *Call) (uint32, error) {
	return Result(c.Open(func() (string, error) { return c.Path(0) }, unix.WriteOnly|unix.Create|unix.Truncate, unix.Mode(c.Args[1])))
}
