// Package disk is a raw disk image on the host, reached through the host interface.
package disk

import (
	"errors"

	"aviion/host"
)

// Mode says where the guest's writes go.
type Mode uint8

// The modes.
const (
	Writable Mode = iota // they go to the file at once
	ReadOnly             // they are refused
	Overlay              // they stay in the machine's state, and are lost with it
)

// The overlay keeps whole pieces of this size.
const pieceSize = 4096

// Image is an open image, and a root of saved state.
type Image struct {
	file host.Handle `state:"file"`
	size int64       `state:"size"`
	mode Mode        `state:"mode"`
	// pieces holds what was written, in order of first writing, and places says
	// where. One long slice lets snapshots share its pages.
	pieces []byte        `state:"pieces"`
	places map[int64]int `state:"places"`

	host *host.Host `state:"-"`
}

// Open opens and locks a single-file tree. Readers share the lock, and a writer
// holds it exclusively.
func Open(h *host.Host, tree int, mode Mode) (*Image, error) {
	flags := host.Read | host.Lock
	if mode == Writable {
		flags |= host.Write
	}
	file, info, err := h.Open(host.Path{Tree: tree, Name: "."}, flags, 0)
	if err != nil {
		return nil, err
	}
	return &Image{file: file, size: info.Size, mode: mode, places: map[int64]int{}, host: h}, nil
}

// Size returns the image's length in bytes.
func (im *Image) Size() int64 { return im.size }

// ReadOnly reports whether writes are refused.
func (im *Image) ReadOnly() bool { return im.mode == ReadOnly }

// Read fills data from an offset.
func (im *Image) Read(data []byte, offset int64) error {
	if n, err := im.host.ReadAt(im.file, data, offset); err != nil {
		return err
	} else if n < len(data) {
		return errors.New("the image ends too soon")
	}
	for at := offset; at < offset+int64(len(data)); at += pieceSize - at%pieceSize {
		if place, ok := im.places[at/pieceSize]; ok {
			copy(data[at-offset:], im.pieces[place:][at%pieceSize:pieceSize])
		}
	}
	return nil
}

// Write stores data at an offset. In a writable image it then survives a kill of
// the emulator.
func (im *Image) Write(data []byte, offset int64) error {
	switch {
	case im.mode == ReadOnly:
		return host.ErrReadOnly
	case offset+int64(len(data)) > im.size:
		return host.ErrNoSpace
	case im.mode == Writable:
		return im.host.WriteAt(im.file, data, offset)
	}
	for len(data) > 0 {
		piece, err := im.piece(offset / pieceSize)
		if err != nil {
			return err
		}
		n := copy(piece[offset%pieceSize:], data)
		data, offset = data[n:], offset+int64(n)
	}
	return nil
}

// piece returns the overlay's copy of a piece, which it makes if there is none.
func (im *Image) piece(number int64) ([]byte, error) {
	place, ok := im.places[number]
	if !ok {
		var old [pieceSize]byte
		if _, err := im.host.ReadAt(im.file, old[:], number*pieceSize); err != nil {
			return nil, err
		}
		place = len(im.pieces)
		im.pieces, im.places[number] = append(im.pieces, old[:]...), place
	}
	return im.pieces[place:][:pieceSize], nil
}

// Sync waits until a writable image is on the host's disk.
func (im *Image) Sync() error {
	if im.mode != Writable {
		return nil
	}
	return im.host.Sync(im.file)
}
