package machine

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"aviion/addr"
	"aviion/bus"
	"aviion/object"
	"aviion/roms"
)

// MaxROM is the size of the largest PROM dump.
const MaxROM = 2 << 20

const (
	// The SRAM follows the PROM's window.
	sramSize = 128 << 10
	// firmwareRAM is how much of the top of RAM the firmware keeps for itself.
	firmwareRAM   = 128 << 10
	maxBootString = 255
)

func sram() window { return window{roms.Base + MaxROM, sramSize} }

// The setup page is the last of the PROM's window, unless a dump reaches that
// far. It passes the command line's settings to our firmware.
// roms/scm/board.s has the same offsets.
const (
	setupPage      = MaxROM - addr.PageSize
	setupAutoboot  = 0x000
	setupHasKernel = 0x004
	setupEntry     = 0x008
	setupLoad      = 0x00c
	setupFailure   = 0x010
	setupHalt      = 0x014
	setupString    = 0x100
)

// firmware is the PROM's window, and the SRAM.
type firmware struct {
	rom     bus.Memory       `state:"rom"`
	setup   bus.Memory       `state:"setup"`
	sram    bus.Memory       `state:"sram"`
	kernel  []object.Segment `state:"kernel"`  // to be loaded again at each boot
	failure uint32           `state:"trouble"` // why the firmware went to its prompt

	board *board `state:"-"`
}

func newFirmware(b *board, a AViiON) (*firmware, error) {
	f := &firmware{rom: bytes.Clone(a.ROM), setup: make(bus.Memory, addr.PageSize), sram: make(bus.Memory, sramSize), board: b}
	if len(f.rom) == 0 {
		f.rom = a.ourFirmware()
	}
	text := a.bootString()
	switch {
	case len(f.rom) > MaxROM:
		return nil, fmt.Errorf("a PROM holds at most %dM, not %d bytes", MaxROM>>20, len(f.rom))
	case len(text) > maxBootString:
		return nil, fmt.Errorf("a boot string has at most %d characters, not %d", maxBootString, len(text))
	}
	f.rom = append(f.rom, bytes.Repeat([]byte{0xff}, -len(f.rom)&3)...)
	copy(f.setup[setupString:], text)
	if !a.Prompt && (a.Kernel != nil || a.BootString != "" || a.firstDisk() >= 0) {
		binary.BigEndian.PutUint32(f.setup[setupAutoboot:], 1)
	}
	b.machine.Bus.Map(roms.Base, MaxROM+sramSize, f)
	b.machine.addRoot("firmware", f)
	if a.Kernel == nil {
		return f, nil
	}
	return f, f.setKernel(a.Kernel)
}

// ourFirmware returns the model's PROM, which also holds the Ethernet address.
func (a AViiON) ourFirmware() []byte {
	rom := roms.AV4300()
	if a.model() == AViiON4600 {
		rom = roms.AV4600()
	}
	usual, chosen := DefaultMAC(), a.mac()
	return bytes.Replace(rom, usual[:], chosen[:], 1)
}

func (a AViiON) firstDisk() int {
	return slices.IndexFunc(a.Drives, func(d Drive) bool { return !d.CDROM && d.Tape == "" })
}

func (a AViiON) bootString() string {
	if a.BootString != "" && !strings.HasPrefix(a.BootString, "-") {
		return a.BootString
	}
	return strings.TrimSpace(fmt.Sprintf("sd(0,%d,0) %s", max(a.firstDisk(), 0), a.BootString))
}

func (f *firmware) setKernel(image *object.Image) error {
	room := uint64(len(f.board.machine.Bus.RAM()) - firmwareRAM)
	for _, s := range image.Segments {
		if uint64(s.Physical)+uint64(s.Size) > room {
			return fmt.Errorf("%s: its %d bytes at %v do not fit in the %dK of memory that the firmware leaves (see --memory)",
				image.Name, s.Size, s.Physical, room>>10)
		}
		s.Data = bytes.Clone(s.Data)
		f.kernel = append(f.kernel, s)
	}
	binary.BigEndian.PutUint32(f.setup[setupHasKernel:], 1)
	binary.BigEndian.PutUint32(f.setup[setupEntry:], uint32(image.Entry))
	return f.board.load(image)
}

// failureMessage explains why the firmware failed, or returns "" if it did not.
func (f *firmware) failureMessage() string {
	const exception, boot = 1, 2
	return map[uint32]string{exception: "the firmware took a stray exception", boot: "the firmware could not boot"}[f.failure]
}

func (f *firmware) Load(offset uint32, size bus.Size) (uint32, bool) { return f.Peek(offset, size) }

func (f *firmware) Peek(offset uint32, size bus.Size) (uint32, bool) {
	switch {
	case offset < uint32(len(f.rom)):
		return f.rom.Peek(offset, size)
	case offset >= MaxROM:
		return f.sram.Peek(offset-MaxROM, size)
	case offset >= setupPage:
		return f.setup.Peek(offset-setupPage, size)
	default:
		return ^uint32(0), true
	}
}

// Store ignores writes to the PROM itself.
func (f *firmware) Store(offset uint32, size bus.Size, value uint32) bool {
	switch {
	case offset >= MaxROM:
		return f.sram.Store(offset-MaxROM, size, value)
	case offset < uint32(len(f.rom)):
	case offset == setupPage+setupLoad:
		for _, s := range f.kernel {
			f.board.place(s)
		}
	case offset == setupPage+setupFailure:
		f.failure = value
	case offset == setupPage+setupHalt:
		f.board.finish(Stop{Reason: Exited})
	}
	return true
}
