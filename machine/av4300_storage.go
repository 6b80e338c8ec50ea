package machine

import (
	"errors"
	"fmt"
	"math"

	"aviion/devices/nvram"
	"aviion/devices/scsi"
	"aviion/host"
	"aviion/host/disk"
)

// maxDrives leaves the last SCSI ID to the board.
const maxDrives = scsi.IDs - 1

// Drive is a SCSI disk or CD-ROM, and the raw image on the host that it holds.
type Drive struct {
	Path     string `state:"Path"`
	ReadOnly bool   `state:"ReadOnly"`
	CDROM    bool   `state:"CDROM"`
}

func (a AV4300) openDrives(m *Machine) (drives [scsi.IDs]scsi.Drive, err error) {
	for id, d := range a.Drives {
		mode := disk.Writable
		if d.ReadOnly || d.CDROM {
			mode = disk.ReadOnly
		} else if a.Snapshot {
			mode = disk.Overlay
		}
		image, err := disk.Open(m.Host, id, mode)
		if err == nil {
			err = d.check(image)
		}
		if err != nil {
			return drives, fmt.Errorf("%s: %w", d.Path, err)
		}
		drives[id] = scsi.Drive{Medium: image, CDROM: d.CDROM}
		m.addRoot(fmt.Sprint("drive", id), image)
	}
	return drives, nil
}

func (d Drive) check(image *disk.Image) error {
	block := int64(scsi.DiskBlock)
	if d.CDROM {
		block = scsi.CDROMBlock
	}
	switch size := image.Size(); {
	case size < block:
		return fmt.Errorf("its %d bytes are less than one block of %d", size, block)
	case size/block > math.MaxUint32:
		return errors.New("more blocks than SCSI-2 can count")
	}
	start := make([]byte, scsi.DiskBlock)
	if err := image.Read(start, 0); err != nil {
		return err
	}
	if format := disk.Container(start); format != "" {
		return fmt.Errorf("in %s format, where a raw image is needed", format)
	}
	return nil
}

func (b *av4300) addNVRAM(a AV4300) error {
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

// loadNVRAM fills the chip from a file. One that is missing or empty is a new chip.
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
	return file, chip.SetFile(data[:n])
}
