package machine

import (
	"aviion/addr"
	"aviion/bus"
	"aviion/devices/duart"
	"aviion/devices/irq"
	"aviion/devices/lance"
	"aviion/devices/ncr53c700"
	"aviion/devices/pit"
)

// The addresses of the 4600. It has the first of two possible sets of SCSI and
// Ethernet controllers, and a "fuse" byte for each set says what is fitted.
const (
	av4600DUART2      addr.Physical = 0xfff82040
	av4600SerialReset addr.Physical = 0xfff83100
	av4600SCSI        addr.Physical = 0xfffb0000
	av4600Fuses       addr.Physical = 0xfffb0040
	av4600OtherFuses  addr.Physical = 0xfffb00c0
	av4600Ethernet    addr.Physical = 0xfffb0100
	av4600AddressPROM addr.Physical = 0xfffb0110

	fuseSCSI, fuseEthernet = 1, 2
)

// add4600Chips is like add4300Chips.
func (b *aviion) add4600Chips() error {
	m := b.machine
	var pins []irq.Line
	for _, p := range m.Processors {
		pins = append(pins, p.CPU.SetInterrupt)
	}
	main, extended := irq.NewPair(pins)
	b.interrupts = main
	b.attach("irq", irq.Base, irq.Size, main)
	b.attach("extended-irq", irq.ExtendedBase, irq.Size, extended)

	timers := pit.Config{Clock: m.Clock, Free: extended.Line(irq.ExtendedCounter)}
	for n := range timers.Intervals {
		timers.Intervals[n] = extended.Line(irq.ExtendedPIT0 + irq.Source(n))
	}
	b.attach("pit", pit.Base, pit.Size, pit.New(timers))
	b.volatile = append(b.volatile, window{pit.Base, pit.Size})

	cable, err := b.addSCSIBus()
	if err != nil {
		return err
	}
	chip := ncr53c700.New(ncr53c700.Config{Bus: m.Bus, Clock: m.Clock, Cable: cable, Interrupt: extended.Line(irq.ExtendedSCSI)})
	b.attach("ncr53c700", av4600SCSI, ncr53c700.Size, chip)
	second := b.addSerial(av4600DUART2, extended.Line(irq.ExtendedDUART2))
	b.addEthernet(av4600Ethernet, lance.NewILACC(m.Bus, m.Clock, extended.Line(irq.ExtendedEthernet)))

	m.Bus.Map(av4600SerialReset, 4, serialReset{b.console, second})
	for _, prom := range []struct {
		base addr.Physical
		data bus.Memory
	}{
		{av4600Fuses, bus.Memory{fuseSCSI | fuseEthernet, 3: 0}},
		{av4600OtherFuses, bus.Memory{3: 0}},
		{av4600AddressPROM, addressPROM(b.config.mac())},
	} {
		m.Bus.Map(prom.base, uint32(len(prom.data)), readOnly{prom.data})
	}
	return nil
}

// addressPROM has a byte in the top of each word: the Ethernet address, and then
// the sums of its even and its odd bytes.
func addressPROM(mac [6]byte) bus.Memory {
	prom := make(bus.Memory, 4*(len(mac)+2))
	for i, value := range mac {
		prom[4*i] = value
		prom[4*(len(mac)+i%2)] += value
	}
	return prom
}

// readOnly is memory that ignores writes.
type readOnly struct{ bus.Memory }

func (readOnly) Store(uint32, bus.Size, uint32) bool { return true }

// serialReset is a register in which a zero in bit 0 or 1 resets that DUART.
type serialReset struct {
	first  *consolePort
	second *duart.DUART
}

func (s serialReset) Load(offset uint32, size bus.Size) (uint32, bool) { return s.Peek(offset, size) }

func (serialReset) Peek(uint32, bus.Size) (uint32, bool) { return ^uint32(0), true }

func (s serialReset) Store(offset uint32, size bus.Size, value uint32) bool {
	word := bus.Merge(^uint32(0), offset, size, value)
	if word&1 == 0 {
		s.first.reset()
	}
	if word&2 == 0 {
		s.second.Reset()
	}
	return true
}
