package machine

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"aviion/addr"
	"aviion/bus"
	"aviion/clock"
	"aviion/devices/duart"
	"aviion/devices/irq"
	"aviion/devices/nvram"
	"aviion/devices/syscon"
	"aviion/host"
	"aviion/object"
	"aviion/roms"
)

// BoardModel is a model of AViiON.
type BoardModel string

// The models.
const (
	AViiON4300 BoardModel = "av4300"
	AViiON4600 BoardModel = "av4600"
)

// DefaultSlice is the AViiON.Slice that 0 stands for.
const DefaultSlice = 20_000

// AV4300 is the earlier name of AViiON.
type AV4300 = AViiON

// AViiON is a bare board. It starts in its firmware.
type AViiON struct {
	// Model is AViiON4300 if it is empty.
	Model BoardModel `state:"Model"`
	// Processors is 1 if it is zero. A 4600 may have 2, which take turns.
	Processors int `state:"Processors"`
	// Each turn lasts from 1 to Slice instructions. Seed chooses the lengths.
	Slice uint32 `state:"Slice"`
	Seed  uint64 `state:"Seed"`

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

	// Network connects the Ethernet controller to the host's Config.Ethernet.
	Network bool `state:"Network"`
	// MAC is the Ethernet address. It is DefaultMAC if it is zero.
	MAC [6]byte `state:"MAC"`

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

// check refuses a board that cannot be built.
func (a AViiON) check() error {
	most := map[BoardModel]int{AViiON4300: 1, AViiON4600: 2}[a.model()]
	switch {
	case most == 0:
		return fmt.Errorf("there is no model %q: choose %s or %s", a.Model, AViiON4300, AViiON4600)
	case a.Processors < 0 || a.Processors > most:
		return fmt.Errorf("an %s cannot have %d processors: its limit is %d", a.model(), a.Processors, most)
	case len(a.Drives) > maxDrives:
		return fmt.Errorf("the SCSI bus has room for %d drives, not %d", maxDrives, len(a.Drives))
	case a.MAC[0]&1 != 0:
		return errors.New("the Ethernet address is a multicast address: its first byte must be even")
	default:
		return nil
	}
}

func (a AViiON) model() BoardModel { return cmp.Or(a.Model, AViiON4300) }

func (a AViiON) trees() (trees []host.Tree) {
	for _, d := range a.Drives {
		trees = append(trees, host.Tree{Path: d.Path, ReadOnly: d.ReadOnly || d.CDROM || a.Snapshot, CDROM: d.CDROM})
	}
	if a.NVRAM != "" {
		trees = append(trees, host.Tree{Path: a.NVRAM, ReadOnly: a.Snapshot})
	}
	return trees
}

// aviion is an AViiON, assembled.
type aviion struct {
	*board
	config     AViiON
	interrupts *irq.Controller
	console    *consolePort
	firmware   *firmware
	idlers     []*idler // by processor
	resets     []func()
	// volatile are the device registers that a read could change, or that can change
	// although no timer has fired.
	volatile []window
	duarts   []addr.Physical
}

// window is a range of physical addresses.
type window struct {
	base addr.Physical
	size uint32
}

func (w window) holds(a addr.Physical) bool { return uint32(a-w.base) < w.size }

func (a AViiON) assemble(m *Machine) (system, error) {
	if err := a.check(); err != nil {
		return nil, err
	}
	for n := 1; n < a.Processors; n++ {
		if err := m.addProcessor(m.ForProcessor(n)); err != nil {
			return nil, err
		}
		m.addRoot(fmt.Sprint("data-cmmu", n), m.Processors[n].Data)
		m.addRoot(fmt.Sprint("code-cmmu", n), m.Processors[n].Code)
		m.addRoot(fmt.Sprint("cpu", n), m.Processors[n].CPU)
	}
	b := &aviion{board: newBoard(m), config: a}
	addChips := b.add4300Chips
	if a.model() == AViiON4600 {
		addChips = b.add4600Chips
	}
	if err := addChips(); err != nil {
		return nil, err
	}
	m.interrupts = b.interrupts
	b.addSystemRegisters()
	var err error
	b.firmware, err = newFirmware(b.board, a)
	if err = errors.Join(err, b.addNVRAM(a)); err != nil {
		return nil, err
	}
	b.volatile = append(b.volatile, window{nvram.Base + nvram.Calendar, nvram.Size - nvram.Calendar})
	for n, p := range m.Processors {
		b.idlers = append(b.idlers, newIdler(b, n))
		p.CPU.Jump(addr.Logical(roms.Base))
	}
	if len(m.Processors) == 1 {
		m.addRoot("idler", b.idlers[0])
	} else {
		m.scheduler = newScheduler(b)
	}
	m.Host.SetRaw(true)
	return b, nil
}

func (b *aviion) run(budget uint64) Stop {
	if s := b.machine.scheduler; s != nil {
		return s.run(budget)
	}
	return b.idlers[0].run(budget)
}

// resumeInput also restarts a board that stopped because its input had ended.
func (b *aviion) resumeInput() {
	if b.console.exhausted() && b.idlers[0].stoppedBoard() {
		b.end = Stop{}
		for _, i := range b.idlers {
			i.probeAfter(fullSearchGap)
		}
	}
	b.console.ended = false
}

// attach puts a chip on the bus, in the saved state, and on the reset line.
func (b *aviion) attach(name string, base addr.Physical, size uint32, chip interface {
	bus.Device
	Reset()
}) {
	b.machine.Bus.Map(base, size, chip)
	b.machine.addRoot(name, chip)
	b.resets = append(b.resets, chip.Reset)
}

// addSerial adds both DUARTs, and returns the second.
func (b *aviion) addSerial(secondBase addr.Physical, secondInterrupt irq.Line) *duart.DUART {
	m := b.machine
	b.console = newConsolePort(b.board, b.interrupts.Line(irq.DUART1))
	m.addRoot("console", b.console)
	m.addRoot("duart1", b.console.chip)
	m.Bus.Map(duart.Base1, duart.Size, consoleChip{b.console.chip, b.console})
	b.resets = append(b.resets, b.console.reset)
	second := duart.New(duart.Config{Clock: m.Clock, Interrupt: secondInterrupt})
	b.attach("duart2", secondBase, duart.Size, second)
	b.duarts = []addr.Physical{duart.Base1, secondBase}
	return second
}

func (b *aviion) addSystemRegisters() {
	// The reset waits until the store that asks for it is complete.
	reset := b.machine.Clock.NewTimer(b.reset)
	config := syscon.Config{Reset: func() { reset.After(clock.Ticks(1)) }}
	if len(b.machine.Processors) > 1 {
		config.Processor = b.machine.Running
	}
	for i, source := range [...]irq.Source{irq.VME1, irq.VME2, irq.VME3, irq.VME4, irq.VME5, irq.VME6, irq.VME7} {
		config.Levels[i] = b.interrupts.Line(source)
	}
	b.attach("syscon", syscon.Base, syscon.Size, syscon.New(config))
}

// reset is the machine's reset line. RAM, SRAM and NVRAM keep what they hold.
func (b *aviion) reset() {
	for _, reset := range b.resets {
		reset()
	}
	for n, p := range b.machine.Processors {
		p.reset(b.machine.Bus, n)
		p.CPU.Jump(addr.Logical(roms.Base))
	}
}

// isVolatile reports whether reading an address could change a device, or
// return a new value although no timer has fired.
func (b *aviion) isVolatile(a addr.Physical) bool {
	for _, base := range b.duarts {
		if (window{base, duart.Size}).holds(a) {
			const statusA, interruptStatus, statusB = 1, 5, 9
			n := a % duart.Size / 4
			return n != statusA && n != interruptStatus && n != statusB
		}
	}
	return slices.ContainsFunc(b.volatile, func(w window) bool { return w.holds(a) })
}
