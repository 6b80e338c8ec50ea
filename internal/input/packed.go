package input

import (
	"bufio"
	"errors"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"aviion/internal/filetype"
)

const (
	maxZstdWindow = 128 << 20 // the zstd command's default limit

	// padding is what tapes, serial transfers, EPROMs and editors leave after a file.
	padding = "\x00\x1a\xff\r\n"
)

// Compressed reports whether data starts as a gzip or zstd file does.
func Compressed(data []byte) bool { return canUnpack(filetype.Identify(data)) }

func canUnpack(t filetype.Type) bool { return t.Name == filetype.Gzip || t.Name == filetype.Zstd }

// skipPadding returns io.EOF if nothing else is left.
func skipPadding(r *bufio.Reader) error {
	for {
		c, err := r.ReadByte()
		if err != nil {
			return err
		} else if strings.IndexByte(padding, c) < 0 {
			return r.UnreadByte()
		}
	}
}

// gzipMembers unpacks one member after another, and skips padding.
type gzipMembers struct {
	source *bufio.Reader
	member gzip.Reader
}

func (g *gzipMembers) next() error {
	err := skipPadding(g.source)
	if err == nil {
		err = g.member.Reset(g.source)
		g.member.Multistream(false)
	}
	return err
}

func (g *gzipMembers) Read(p []byte) (int, error) {
	n, err := g.member.Read(p)
	if errors.Is(err, io.EOF) {
		err = g.next()
	}
	return n, err
}

// zstdFrames is a zstd file without its padding, which the decoder would report
// as damage. It follows the sizes in the headers, and leaves all checks to the
// decoder.
type zstdFrames struct {
	source   *bufio.Reader
	left     int // bytes before the next header
	inFrame  bool
	checksum bool
}

func (z *zstdFrames) Read(p []byte) (n int, err error) {
	if z.left == 0 && z.inFrame {
		err = z.nextBlock()
	} else if z.left == 0 {
		err = z.nextFrame()
	}
	if err == nil {
		n, err = z.source.Read(p[:min(len(p), z.left)])
		z.left -= n
	}
	return n, err
}

func (z *zstdFrames) nextFrame() error {
	if err := skipPadding(z.source); err != nil {
		return err
	}
	var h zstd.Header
	head, _ := z.source.Peek(zstd.HeaderMaxSize)
	z.left = len(head)
	if h.Decode(head) == nil {
		z.left, z.inFrame, z.checksum = h.HeaderSize+int(h.SkippableSize), !h.Skippable, h.HasCheckSum
	}
	return nil
}

func (z *zstdFrames) nextBlock() error {
	const headerSize, checksumSize, runOfOneByte = 3, 4, 1
	h, err := z.source.Peek(headerSize)
	if err != nil {
		return err
	}
	last, kind, size := h[0]&1 != 0, h[0]>>1&3, int(h[0])>>3|int(h[1])<<5|int(h[2])<<13
	if kind == runOfOneByte {
		size = 1
	}
	if last && z.checksum {
		size += checksumSize
	}
	z.left, z.inFrame = headerSize+size, !last
	return nil
}
