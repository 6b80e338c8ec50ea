package kernel

import (
	"encoding/binary"
	"errors"

	"aviion/addr"
	"aviion/kernel/internal/abi"
	"aviion/kernel/vm"
)

const (
	maxPath = 1024
	maxName = 255
	// chunkSize is the most that is copied at once, however much a program asks for.
	chunkSize = 64 << 10
)

// path reads the file name that an argument points to.
func (c *Call) path(arg int) (string, error) {
	name, err := c.p.space.CopyInString(c.address(arg), maxPath)
	if errors.Is(err, vm.TooLong) {
		return "", abi.ENAMETOOLONG
	}
	c.paths[arg] = name
	return name, err
}

func (c *Call) copyIn(from addr.Logical, count uint32) ([]byte, error) {
	data := make([]byte, count)
	_, err := c.p.space.CopyIn(from, data)
	return data, err
}

func (c *Call) copyOut(to addr.Logical, data []byte) error {
	_, err := c.p.space.CopyOut(to, data)
	return err
}

// load reads words from the caller's memory.
func (c *Call) load(from addr.Logical, count int) ([]uint32, error) {
	data, err := c.copyIn(from, 4*uint32(count))
	words := make([]uint32, count)
	for i := range words {
		words[i] = binary.BigEndian.Uint32(data[4*i:])
	}
	return words, err
}

// store writes words to the caller's memory.
func (c *Call) store(to addr.Logical, words ...uint32) error {
	return c.copyOut(to, appendWords(nil, words...))
}

// storeIfAsked is store for a pointer that may be null.
func (c *Call) storeIfAsked(arg int, words ...uint32) error {
	if c.Args[arg] == 0 {
		return nil
	}
	return c.store(c.address(arg), words...)
}

func appendWords(data []byte, words ...uint32) []byte {
	for _, word := range words {
		data = binary.BigEndian.AppendUint32(data, word)
	}
	return data
}

// inChunks moves count bytes a chunk at a time, until move falls short or
// fails. A failure after some bytes have moved gives their number instead.
func inChunks(buffer addr.Logical, count uint32, move func(at addr.Logical, size uint32) (uint32, error)) (done uint32, err error) {
	for done < count {
		size := min(count-done, chunkSize)
		n, err := move(buffer+addr.Logical(done), size)
		if done += n; done == 0 {
			return 0, err
		}
		if err != nil || n < size {
			break
		}
	}
	return done, nil //nolint:nilerr // the next call will meet it
}
