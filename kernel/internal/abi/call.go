package abi

import (
	"encoding/binary"
	"errors"

	"aviion/addr"
	"aviion/kernel/internal/sys"
	"aviion/kernel/internal/unix"
	"aviion/kernel/internal/vfs"
	"aviion/kernel/vm"
)

// Call is one attempt at a system call: the task, and the means to read its arguments.
type Call struct {
	*sys.Task
	Args [6]uint32

	dispatcher *Dispatcher
	second     uint32
	hasSecond  bool
}

// Int returns a signed argument.
func (c *Call) Int(arg int) int { return int(int32(c.Args[arg])) }

// Address returns an argument that is a pointer.
func (c *Call) Address(arg int) addr.Logical { return addr.Logical(c.Args[arg]) }

// Two returns two results.
func (c *Call) Two(first, second uint32) (uint32, error) {
	c.second, c.hasSecond = second, true
	return first, nil
}

// Path reads the file name that an argument points to.
func (c *Call) Path(arg int) (string, error) {
	name, err := c.Space.CopyInString(c.Address(arg), vfs.MaxPath)
	if errors.Is(err, vm.TooLong) {
		return "", unix.ENAMETOOLONG
	}
	c.Syscall.Paths[arg] = name
	return name, err
}

// Existing looks up the file that an argument names.
func (c *Call) Existing(arg int, follow vfs.Follow) (vfs.Node, error) {
	name, err := c.Path(arg)
	if err != nil {
		return vfs.Node{}, err
	}
	return c.Lookup(name, follow)
}

// NewName resolves an argument that names a file to be made or replaced.
func (c *Call) NewName(arg int) (vfs.Node, error) {
	name, err := c.Path(arg)
	if err != nil {
		return vfs.Node{}, err
	}
	return c.Resolve(name, vfs.NameOnly)
}

// CopyIn reads bytes from where an argument points.
func (c *Call) CopyIn(arg int, count uint32) ([]byte, error) {
	data := make([]byte, count)
	_, err := c.Space.CopyIn(c.Address(arg), data)
	return data, err
}

// CopyOut writes bytes to where an argument points.
func (c *Call) CopyOut(arg int, data []byte) error {
	_, err := c.Space.CopyOut(c.Address(arg), data)
	return err
}

// Load reads words from where an argument points.
func (c *Call) Load(arg, count int) ([]uint32, error) {
	return LoadWords(c.Space, c.Address(arg), count)
}

// Store writes words to where an argument points.
func (c *Call) Store(arg int, words ...uint32) error {
	return c.CopyOut(arg, AppendWords(nil, words...))
}

// StoreIfAsked is Store for a pointer that may be null.
func (c *Call) StoreIfAsked(arg int, words ...uint32) error {
	if c.Args[arg] == 0 {
		return nil
	}
	return c.Store(arg, words...)
}

// LoadWords reads words from an address space.
func LoadWords(space *vm.Space, from addr.Logical, count int) ([]uint32, error) {
	data, words := make([]byte, 4*count), make([]uint32, count)
	_, err := space.CopyIn(from, data)
	for i := range words {
		words[i] = binary.BigEndian.Uint32(data[4*i:])
	}
	return words, err
}

// AppendWords appends words in the guest's byte order.
func AppendWords(data []byte, words ...uint32) []byte {
	for _, word := range words {
		data = binary.BigEndian.AppendUint32(data, word)
	}
	return data
}

// Padded returns a string in a field that ends with at least one zero byte.
func Padded(text string, size int) []byte {
	field := make([]byte, size)
	copy(field[:size-1], text)
	return field
}

// NodeHandler makes a call on a file that a path or a descriptor has led to.
type NodeHandler func(*Call, vfs.Node) (uint32, error)

// OnFile makes a call whose first argument is a descriptor.
func OnFile(do func(*Call, *vfs.File) (uint32, error)) Handler {
	return func(c *Call) (uint32, error) {
		f, err := c.File(c.Int(0))
		if err != nil {
			return 0, err
		}
		return do(c, f)
	}
}

// OnOpenNode is OnFile for a call that may also be made with a path.
func OnOpenNode(do NodeHandler) Handler {
	return OnFile(func(c *Call, f *vfs.File) (uint32, error) {
		at, err := f.Node()
		if err != nil {
			return 0, err
		}
		return do(c, at)
	})
}

// OnPath makes a call whose first argument names a file that must exist.
func OnPath(follow vfs.Follow, do NodeHandler) Handler {
	return func(c *Call) (uint32, error) {
		at, err := c.Existing(0, follow)
		if err != nil {
			return 0, err
		}
		return do(c, at)
	}
}

// CloseOnError takes back new descriptors that the program will never hear of.
func (c *Call) CloseOnError(err error, fds ...int) error {
	if err != nil {
		for _, fd := range fds {
			_ = c.Close(fd) // it is open
		}
	}
	return err
}

// Truth returns C's value for a condition.
func Truth(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}
