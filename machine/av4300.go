package machine

import (
	"errors"
	"fmt"
	"time"

	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/devices/aic6250"
	"aviion/devices/cio"
	"aviion/devices/duart"
	"aviion/devices/irq"
	"aviion/devices/lance"
	"aviion/devices/nvram"
	"aviion/devices/scsi"
	"aviion/devices/scsidma"
	"aviion/devices/syscon"
	"aviion/event"
	"aviion/host"
	"aviion/mmu/cmmu"
	"aviion/object"
	"aviion/roms"
)

// AV4300 is an AViiON 4300 with one processor. It starts in its firmware.
type AV4300 struct {
	// Kernel, if not nil, is booted in place of a disk's loader.
	Kernel *object.Image `state:"Kernel"`
	// ROM replaces our firmware.
	ROM []byte `state:"ROM"`
	// BootString is what the firmware hands to the program that it boots. If it is
	// empty, or only flags, the first disk's name comes before it.
	BootString string `state:"BootString"`
	// Prompt makes the firmware wait at its prompt, although it could boot.
	Prompt bool `state:"Prompt"`

	// Drives take the SCSI IDs from 0, in order.
	Drives []Drive `state:"Drives"`
	// NVRAM is the host file that keeps the NVRAM and calendar. It is created if
	// it does not exist.
	NVRAM string `state:"NVRAM"`
	// Snapshot keeps all writes to drives and NVRAM in the machine, and off the host.
	Snapshot bool `state:"Snapshot"`

	// Patience is the idle timeout: the machine stops once the guest has been
	// idle and silent for this long and no more input can arrive. Zero means no
	// timeout.
	Patience time.Duration `state:"Patience"`
	// Persist keeps an idle guest running, and executes its idle loop in full. It
	// is for a caller that has set an instruction limit.
	Persist bool `state:"Persist"`
	// NoSkip runs every idle loop in full.
	NoSkip bool `state:"NoSkip"`
}

// av4300 is the board, assembled.
type av4300 struct {
	*board
	interrupts *irq.Controller
	console    *consolePort
	idler      *idler
	resets     []func()
}

func (a AV4300) assemble(m *Machine) (system, error) {
	if len(a.Drives) > maxDrives {
		return nil, fmt.Errorf("the SCSI bus has room for %d drives, not %d", maxDrives, len(a.Drives))
	}
	b := &av4300{board: newBoard(m), interrupts: irq.NewController(m.CPU.SetInterrupt)}
	m.interrupts = b.interrupts
	// The bus searches its windows in order, so the busiest come first.
	b.attach("irq", irq.Base, irq.Size, b.interrupts)
	if err := b.addSCSI(a); err != nil {
		return nil, err
	}
	b.addSerial()
	b.attach("cio", cio.Base, cio.Size, cio.New(m.Clock, b.interrupts.Line(irq.CIO)))
	b.attach("lance", lance.Base, lance.Size, lance.New(m.Bus, m.Clock, b.interrupts.Line(irq.Ethernet)))
	b.addSystemRegisters()
	firmware, err := newFirmware(b.board, a)
	if err = errors.Join(err, b.addNVRAM(a)); err != nil {
		return nil, err
	}
	b.idler = newIdler(b, firmware, a)
	m.addRoot("idler", b.idler)
	m.CPU.Jump(addr.Logical(roms.Base))
	m.Host.SetRaw(true)
	return b, nil
}

func (b *av4300) run(budget uint64) Stop { return b.idler.run(budget) }

// resumeInput also restarts a board that stopped because its input had ended.
func (b *av4300) resumeInput() {
	if b.console.exhausted() && b.idler.stoppedBoard() {
		b.end = Stop{}
		b.idler.probeAfter(fullSearchGap)
	}
	b.console.ended = false
}

// attach puts a chip on the bus, in the saved state, and on the reset line.
func (b *av4300) attach(name string, base addr.Physical, size uint32, chip interface {
	bus.Device
	Reset()
}) {
	b.machine.Bus.Map(base, size, chip)
	b.machine.addRoot(name, chip)
	b.resets = append(b.resets, chip.Reset)
}

func (b *av4300) addSCSI(a AV4300) error {
	drives, err := a.openDrives(b.machine)
	if err != nil {
		return err
	}
	var chip *aic6250.Chip
	cable, line := scsi.NewBus(drives), b.interrupts.Line
	channel := scsidma.New(scsidma.Config{
		Bus: b.machine.Bus, Resume: func() { chip.Resume() },
		Count: line(irq.DMACount), Invalid: line(irq.DMAInvalid), WriteProtect: line(irq.DMAWriteProtect),
	})
	chip = aic6250.New(aic6250.Config{Cable: cable, Memory: channel, Interrupt: line(irq.SCSI)})
	b.machine.addRoot("scsi-bus", cable)
	b.resets = append(b.resets, cable.Reset)
	b.attach("aic6250", aic6250.Base, aic6250.Size, chip)
	b.attach("scsi-dma", scsidma.Base, scsidma.Size, channel)
	return nil
}

func (b *av4300) addSerial() {
	m := b.machine
	b.console = newConsolePort(b.board, b.interrupts.Line(irq.DUART1))
	m.addRoot("console", b.console)
	m.addRoot("duart1", b.console.chip)
	m.Bus.Map(duart.Base1, duart.Size, consoleChip{b.console.chip, b.console})
	b.resets = append(b.resets, b.console.chip.Reset, b.console.reset)
	b.attach("duart2", duart.Base2, duart.Size, duart.New(duart.Config{Clock: m.Clock, Interrupt: b.interrupts.Line(irq.DUART2)}))
}

func (b *av4300) addSystemRegisters() {
	// The reset waits until the store that asks for it is complete.
	reset := b.machine.Clock.NewTimer(b.reset)
	config := syscon.Config{Reset: func() { reset.After(clock.Ticks(1)) }}
	for i, source := range [...]irq.Source{irq.VME1, irq.VME2, irq.VME3, irq.VME4, irq.VME5, irq.VME6, irq.VME7} {
		config.Levels[i] = b.interrupts.Line(source)
	}
	b.attach("syscon", syscon.Base, syscon.Size, syscon.New(config))
}

// reset is the machine's reset line. RAM, SRAM and NVRAM keep what they hold.
func (b *av4300) reset() {
	m := b.machine
	for _, reset := range b.resets {
		reset()
	}
	for id, unit := range [...]*cmmu.CMMU{m.Data, m.Code} {
		resetCMMU(m.Bus, unit, uint8(id))
	}
	m.CPU.Reset()
	m.CPU.Jump(addr.Logical(roms.Base))
}

func resetCMMU(b *bus.Bus, unit *cmmu.CMMU, id uint8) {
	set := func(register addr.Physical, value uint32) {
		b.Store(event.ByKernel, unit.Base()+register, bus.Word, value)
	}
	for _, space := range [...]addr.Space{addr.User, addr.Supervisor} {
		set(cmmu.AreaPointer(space), uint32(cmmu.CacheInhibit))
		set(cmmu.SCR, cmmu.FlushCommand(space, event.ScopeAll))
	}
	for slot := range addr.Physical(8) {
		set(cmmu.BWP+4*slot, 0)
	}
	set(cmmu.SCTR, 0)
	set(cmmu.IDR, uint32(id)<<24)
}

func (a AV4300) trees() (trees []host.Tree) {
	for _, d := range a.Drives {
		trees = append(trees, host.Tree{Path: d.Path, ReadOnly: d.ReadOnly || d.CDROM || a.Snapshot})
	}
	if a.NVRAM != "" {
		trees = append(trees, host.Tree{Path: a.NVRAM, ReadOnly: a.Snapshot})
	}
	return trees
}

// isVolatile reports whether reading an address could change a device, or
// return a new value although no timer has fired.
func isVolatile(a addr.Physical) bool {
	within := func(base addr.Physical, size uint32) bool { return uint32(a-base) < size }
	if within(duart.Base1, duart.Size) || within(duart.Base2, duart.Size) {
		const statusA, interruptStatus, statusB = 1, 5, 9
		n := a % duart.Size / 4
		return n != statusA && n != interruptStatus && n != statusB
	}
	return within(cio.Base, cio.Size) || within(nvram.Base+nvram.Calendar, nvram.Size-nvram.Calendar)
}
