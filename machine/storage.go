package machine

import (
	"errors"
	"fmt"
	"math"

	"aviion/devices/nvram"
	"aviion/devices/scsi"
	"aviion/host"
	"aviion/host/disk"
	"aviion/internal/filetype"
	"aviion/internal/tape"
)

// maxDrives leaves the last SCSI ID to the board.
const maxDrives = scsi.IDs - 1

// Drive is a SCSI disk, CD-ROM or tape drive, and the image on the host that it holds.
type Drive struct {
	Path     string `state:"Path"`
	ReadOnly bool   `state:"ReadOnly"`
	CDROM    bool   `state:"CDROM"`
	// Tape, unless it is empty, makes this a tape drive. A writable tape's file is
	// created if it does not exist.
	Tape TapeFormat `state:"Tape"`
}

// TapeFormat is how a file holds a tape.
type TapeFormat string

// The formats.
const (
	// PlainTape is just the tape's bytes, such as a tar archive.
	PlainTape TapeFormat = "plain"
	// SIMHTape is SIMH's .tap format, which keeps records and filemarks.
	SIMHTape TapeFormat = "simh"
)

// addSCSIBus opens the drives, and returns the bus that they are on.
func (b *aviion) addSCSIBus() (*scsi.Bus, error) {
	var drives [scsi.IDs]scsi.Drive
	var unbootable []error
	a, m := b.config, b.machine
	for id, d := range a.Drives {
		var contents filetype.Type
		var err error
		if d.Tape != "" {
			drives[id], err = b.openTape(id, d)
		} else {
			drives[id], contents, err = b.openDisk(id, d)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", d.Path, err)
		}
		if contents.Wrapped() {
			unbootable = append(unbootable, fmt.Errorf("%s: cannot boot from %v", d.Path, contents))
		}
	}
	// An archive on a drive passes files to a guest, but the guest must come from elsewhere.
	if len(unbootable) > 0 && len(unbootable) == len(a.Drives) && a.Kernel == nil && len(a.ROM) == 0 && !a.Prompt && m.config.from == nil {
		return nil, errors.Join(unbootable...)
	}
	cable := scsi.NewBus(drives)
	m.addRoot("scsi-bus", cable)
	b.resets = append(b.resets, cable.Reset)
	return cable, nil
}

func (a AViiON) modeOf(d Drive) disk.Mode {
	switch {
	case d.ReadOnly || d.CDROM:
		return disk.ReadOnly
	case a.Snapshot:
		return disk.Overlay
	default:
		return disk.Writable
	}
}

func (b *aviion) openDisk(id int, d Drive) (scsi.Drive, filetype.Type, error) {
	image, err := disk.Open(b.machine.Host, id, b.config.modeOf(d))
	if err != nil {
		return scsi.Drive{}, filetype.Type{}, err
	}
	b.machine.addRoot(fmt.Sprint("drive", id), image)
	contents, err := d.check(image)
	return scsi.Drive{Medium: image, CDROM: d.CDROM}, contents, err
}

func (b *aviion) openTape(id int, d Drive) (scsi.Drive, error) {
	if d.CDROM || d.Tape != PlainTape && d.Tape != SIMHTape {
		return scsi.Drive{}, fmt.Errorf("a tape's format is %q or %q, and it is no CD-ROM", PlainTape, SIMHTape)
	}
	image, err := tape.Open(b.machine.Host, id, b.config.modeOf(d), d.Tape == SIMHTape)
	if err != nil {
		return scsi.Drive{}, err
	}
	b.machine.addRoot(fmt.Sprint("tape", id), image)
	return scsi.Drive{Tape: image}, nil
}

// check rejects an image that cannot be a raw disk. Otherwise it identifies the
// image by its first block.
func (d Drive) check(image *disk.Image) (filetype.Type, error) {
	block, size := int64(scsi.DiskBlock), image.Size()
	if d.CDROM {
		block = scsi.CDROMBlock
	}
	start := make([]byte, min(size, scsi.DiskBlock))
	if err := image.Read(start, 0); err != nil {
		return filetype.Type{}, err
	}
	switch contents := filetype.Identify(start); {
	case size < block && contents.Class == filetype.Archive:
		return contents, fmt.Errorf("%s of less than one block: pad it to %d bytes", contents.Description, block)
	case disk.Container(start) != "":
		return contents, fmt.Errorf("in %s format, where a raw image is needed: %s", contents.Name, contents.Advice)
	case size < block:
		return contents, fmt.Errorf("its %d bytes are less than one block of %d", size, block)
	case size/block > math.MaxUint32:
		return contents, errors.New("more blocks than SCSI-2 can count")
	default:
		return contents, nil
	}
}

func (b *aviion) addNVRAM(a AViiON) error {
	m := b.machine
	m.Host.Now() // asks for the date, so that a Peek at the calendar never has to
	var file host.Handle
	config := nvram.Config{Now: m.Host.Now}
	if a.NVRAM != "" && !a.Snapshot {
		config.Save = func(offset int, data []byte) {
			if err := m.Host.WriteAt(file, data, int64(offset)); err != nil {
				b.finish(Stop{Reason: Halted, Message: fmt.Sprintf("%s: %v", a.NVRAM, err)})
			}
		}
	}
	chip := nvram.New(config)
	m.Bus.Map(nvram.Base, nvram.Size, chip)
	m.addRoot("nvram", chip)
	if a.NVRAM == "" {
		return nil
	}
	file, err := loadNVRAM(m.Host, len(a.Drives), chip, !a.Snapshot)
	if err != nil {
		return fmt.Errorf("%s: %w", a.NVRAM, err)
	}
	return nil
}

// loadNVRAM fills the chip from a file. A missing or empty file gives a new
// chip.
func loadNVRAM(h *host.Host, tree int, chip *nvram.NVRAM, writable bool) (host.Handle, error) {
	flags := host.Read | host.Lock
	if writable {
		flags |= host.Write | host.Create
	}
	file, info, err := h.Open(host.Path{Tree: tree, Name: "."}, flags, 0o644)
	switch {
	case errors.Is(err, host.ErrNotFound) && !writable:
		return 0, nil
	case err != nil:
		return 0, err
	case info.Size == 0 && writable:
		return file, h.WriteAt(file, chip.File(), 0)
	case info.Size == 0:
		return file, nil
	}
	data := make([]byte, nvram.FileSize+1)
	n, err := h.ReadAt(file, data, 0)
	if err != nil {
		return 0, err
	}
	// A raw dump has no magic number, so a compressed file of the same size could
	// be mistaken for one.
	err = chip.SetFile(data[:n])
	if t := filetype.Identify(data[:n]); t.Wrapped() || err != nil && t.Class != filetype.Unknown {
		return 0, filetype.Mismatch(data[:n], "an NVRAM file")
	}
	return file, err
}
