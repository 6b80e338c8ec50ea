// Package tape is a tape image on the host, reached through the host interface.
// It implements scsi.Tape.
package tape

import (
	"io"

	"aviion/host"
	"aviion/host/disk"
)

// maxOverlay is the most that a guest can write to a tape that is not kept.
const maxOverlay = 128 << 20

// Image is an open image, and a root of saved state.
type Image struct {
	file host.Handle `state:"file"`
	mode disk.Mode   `state:"mode"`
	simh bool        `state:"simh"`
	// The tape holds the file's first kept bytes, followed by the overlay.
	kept    int64  `state:"kept"`
	overlay []byte `state:"overlay"`

	position int64 `state:"position"` // in those bytes
	// pastMark means that a plain file is positioned after its one filemark.
	pastMark bool `state:"pastMark"`

	host *host.Host `state:"-"`
}

// Open opens and locks a single-file tree, which is a SIMH image or a plain file.
// A writable one is created if it does not exist.
func Open(h *host.Host, tree int, mode disk.Mode, simh bool) (*Image, error) {
	flags := host.Read | host.Lock
	if mode == disk.Writable {
		flags |= host.Write | host.Create
	}
	file, info, err := h.Open(host.Path{Tree: tree, Name: "."}, flags, 0o666)
	if err != nil {
		return nil, err
	}
	return &Image{file: file, mode: mode, simh: simh, kept: info.Size, host: h}, nil
}

// ReadOnly reports whether writes are refused.
func (im *Image) ReadOnly() bool { return im.mode == disk.ReadOnly }

// Rewind moves to the beginning.
func (im *Image) Rewind() { im.position, im.pastMark = 0, false }

// Read implements scsi.Tape.
func (im *Image) Read(room int) (data []byte, length int, err error) {
	if im.simh {
		return im.readRecord(room)
	}
	return im.readPlain(room)
}

// Skip implements scsi.Tape.
func (im *Image) Skip(backward bool) (filemark bool, _ error) {
	switch {
	case !im.simh:
		return im.skipPlain(backward)
	case backward:
		return im.backspaceRecord()
	default:
		_, length, err := im.readRecord(0)
		return err == nil && length == 0, err
	}
}

// Write implements scsi.Tape.
func (im *Image) Write(record []byte) error {
	if err := im.Erase(); err != nil {
		return err
	}
	if im.simh {
		return im.append(frame(record))
	}
	im.pastMark = len(record) == 0
	return im.append(record)
}

// Erase implements scsi.Tape.
func (im *Image) Erase() error {
	if im.ReadOnly() {
		return host.ErrReadOnly
	}
	if im.mode == disk.Writable && im.position < im.kept {
		if err := im.host.Truncate(im.file, im.position); err != nil {
			return err
		}
	}
	im.kept = min(im.kept, im.position)
	im.overlay = im.overlay[:im.position-im.kept]
	return nil
}

func (im *Image) size() int64 { return im.kept + int64(len(im.overlay)) }

// append adds bytes at the position, which is the end.
func (im *Image) append(data []byte) error {
	switch {
	case len(data) == 0:
	case im.mode == disk.Writable:
		if err := im.host.WriteAt(im.file, data, im.kept); err != nil {
			return err
		}
		im.kept += int64(len(data))
	case len(im.overlay)+len(data) > maxOverlay:
		return host.ErrNoSpace
	default:
		im.overlay = append(im.overlay, data...)
	}
	im.position = im.size()
	return nil
}

// readAt fills data from an offset.
func (im *Image) readAt(data []byte, offset int64) error {
	if offset < 0 || offset+int64(len(data)) > im.size() {
		return io.ErrUnexpectedEOF
	}
	inFile := data[:min(max(im.kept-offset, 0), int64(len(data)))]
	copy(data[len(inFile):], im.overlay[max(offset-im.kept, 0):])
	if len(inFile) == 0 {
		return nil
	}
	n, err := im.host.ReadAt(im.file, inFile, offset)
	if err == nil && n < len(inFile) {
		return io.ErrUnexpectedEOF
	}
	return err
}
