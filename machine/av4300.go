package machine

import (
	"aviion/devices/aic6250"
	"aviion/devices/cio"
	"aviion/devices/duart"
	"aviion/devices/irq"
	"aviion/devices/lance"
	"aviion/devices/scsidma"
)

// add4300Chips adds what a 4300 does not share with a 4600. The bus searches its
// windows in order, so the busiest come first.
func (b *aviion) add4300Chips() error {
	m := b.machine
	b.interrupts = irq.NewController(m.CPU.SetInterrupt)
	b.attach("irq", irq.Base, irq.Size, b.interrupts)
	cable, err := b.addSCSIBus()
	if err != nil {
		return err
	}
	var chip *aic6250.Chip
	line := b.interrupts.Line
	channel := scsidma.New(scsidma.Config{
		Bus: m.Bus, Resume: func() { chip.Resume() },
		Count: line(irq.DMACount), Invalid: line(irq.DMAInvalid), WriteProtect: line(irq.DMAWriteProtect),
	})
	chip = aic6250.New(aic6250.Config{Cable: cable, Memory: channel, Interrupt: line(irq.SCSI)})
	b.attach("aic6250", aic6250.Base, aic6250.Size, chip)
	b.attach("scsi-dma", scsidma.Base, scsidma.Size, channel)
	b.addSerial(duart.Base2, line(irq.DUART2))
	b.attach("cio", cio.Base, cio.Size, cio.New(m.Clock, line(irq.CIO)))
	b.volatile = append(b.volatile, window{cio.Base, cio.Size})
	b.addEthernet(lance.Base, lance.New(m.Bus, m.Clock, line(irq.Ethernet)))
	return nil
}
