package kernel

import (
	"errors"
	"math"

	"aviion/addr"
	"aviion/kernel/internal/abi"
)

const (
	maxVectors = 16
	// maxTransfer is the most that one call moves, since nothing can stop the run until it returns.
	maxTransfer = 256 << 20
)

// What an offset counts from.
const (
	fromStart = iota
	fromHere
	fromEnd
)

func (c *Call) read(f *file) (uint32, error)  { return c.readInto(f, c.address(1), c.Args[2]) }
func (c *Call) write(f *file) (uint32, error) { return c.writeFrom(f, c.address(1), c.Args[2]) }

func (c *Call) readInto(f *file, buffer addr.Logical, count uint32) (uint32, error) {
	switch {
	case !f.flags.Reads():
		return 0, abi.EBADF
	case count > math.MaxInt32:
		return 0, abi.EINVAL
	case count == 0:
		return 0, nil
	}
	return f.node.read(c, f, buffer, c.limited(count))
}

func (c *Call) writeFrom(f *file, buffer addr.Logical, count uint32) (uint32, error) {
	switch {
	case !f.flags.Writes():
		return 0, abi.EBADF
	case count > math.MaxInt32:
		return 0, abi.EINVAL
	case count == 0:
		return 0, nil
	}
	n, err := f.node.write(c, f, buffer, c.limited(count))
	if err != nil && errnoOf(err) == abi.EPIPE {
		c.k.post(c.p, abi.SIGPIPE)
	}
	return n, err
}

// limited cuts the count of a buffer to what the earlier ones leave of maxTransfer.
func (c *Call) limited(count uint32) uint32 { return min(count, maxTransfer-(c.moved-c.partial)) }

// readv waits for the first bytes only.
func (c *Call) readv(f *file) (uint32, error) {
	return c.vectored(func(buffer addr.Logical, count uint32) (uint32, error) {
		if c.moved > 0 {
			if ready, _ := f.node.poll(c.k, pollIn); ready&pollIn == 0 {
				return 0, nil
			}
		}
		return c.readInto(f, buffer, count)
	})
}

func (c *Call) writev(f *file) (uint32, error) {
	return c.vectored(func(buffer addr.Logical, count uint32) (uint32, error) { return c.writeFrom(f, buffer, count) })
}

// vectored goes through an array of iovecs, from where the call last blocked.
func (c *Call) vectored(move func(addr.Logical, uint32) (uint32, error)) (uint32, error) {
	if c.Args[2] == 0 || c.Args[2] > maxVectors {
		return 0, abi.EINVAL
	}
	vectors, err := c.load(c.address(1), 2*int(c.Args[2]))
	if err != nil {
		return 0, err
	}
	for ; c.step < len(vectors); c.step += 2 {
		before, count := c.moved-c.partial, vectors[c.step+1]
		n, err := move(addr.Logical(vectors[c.step]), count)
		if errors.Is(err, errBlocked) || err != nil && before == 0 {
			return 0, err
		}
		if c.moved, c.partial = before+n, 0; err != nil || n < count || c.moved == maxTransfer {
			break
		}
	}
	return c.moved, nil //nolint:nilerr // the next call will meet it
}

func (c *Call) lseek(f *file) (uint32, error) {
	_, redirected := c.k.redirection(f)
	if f.status.mode.Type() == abi.FIFO && !redirected {
		return 0, abi.ESPIPE
	}
	offset, err := c.k.position(f, int32(c.Args[1]), c.Args[2])
	if err == nil && redirected {
		err = f.node.(*consoleFile).seek(c.k, offset)
	}
	if err == nil {
		f.offset = offset
	}
	return uint32(offset), err
}

// position works out an offset from the start, the present place, or the end.
func (k *Kernel) position(f *file, offset int32, whence uint32) (int64, error) {
	at := int64(offset)
	switch whence {
	case fromStart:
	case fromHere:
		at += f.offset
	case fromEnd:
		s, err := k.statusOf(f)
		if err != nil {
			return 0, err
		}
		at += min(s.size, maxOffset)
	default:
		return 0, abi.EINVAL
	}
	if at < 0 || at > maxOffset {
		return 0, abi.EINVAL
	}
	return at, nil
}
