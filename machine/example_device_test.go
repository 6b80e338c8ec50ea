package machine_test

import (
	"fmt"
	"log"
	"math"
	"os"

	"aviion/addr"
	"aviion/bus"
	"aviion/devices/irq"
	"aviion/internal/libc"
	"aviion/internal/toolchain"
	"aviion/machine"
)

// ticket is a card with one register. A store of a physical address has it write the next
// ticket there by DMA, and then interrupt. A load clears the interrupt.
type ticket struct {
	Issued uint32
	slot   *machine.Slot
	dma    *machine.Channel
}

func (t *ticket) Attach(slot *machine.Slot) {
	t.slot = slot
	t.dma = slot.NewChannel(func([]byte, bool) { slot.SetInterrupt(true) })
}

func (t *ticket) Store(_ uint32, _ bus.Size, value uint32) bool {
	if t.dma.Write(addr.Physical(value), fmt.Appendf(nil, "ticket %d\n", t.Issued+1), 500) {
		t.Issued++
	}
	return true
}

func (t *ticket) Load(offset uint32, size bus.Size) (uint32, bool) {
	t.slot.SetInterrupt(false)
	return t.Peek(offset, size)
}

func (t *ticket) Peek(offset uint32, size bus.Size) (uint32, bool) {
	return bus.Lane(t.Issued, offset, size), true
}

func ticketCard() []machine.Device {
	return []machine.Device{{Name: "ticket", Base: 0xfd000000, Size: 4, Source: irq.VME4, Model: &ticket{}}}
}

const ticketDriver = `
#include "device_driver.h"

static volatile unsigned *card, interrupts;

static void service_interrupt(unsigned handle) { if (*card) aviion_wake_up(&interrupts); }

int driver_init(void)
{
	char *buffer = vm_get_wired_memory(16, VM_DEFAULT_ALIGNMENT_NO_PAGE_CROSS);
	unsigned i, physical;

	card = vm_get_unwired_memory(4096, VM_PAGE_ALIGNED);
	vm_map_physical_memory((void *)card, 0xfd000000, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, VM_MMAP_IS_KERNEL_ADDRESS_SPACE_MASK);
	aviion_attach_interrupt(12, service_interrupt, 0);
	vm_get_physical_byte_address(buffer, 0, &physical);
	for (i = 0; i < 2; i++) {
		*card = physical;
		aviion_sleep(&interrupts, i, 0);
		aviion_console_write(buffer, 9);
	}
	return 0;
}`

// ticketConfig describes a machine with the card and a driver for it. Outside this module,
// read the Object from the file that aviion cc --driver writes.
func ticketConfig(source string) machine.Config {
	object, err := toolchain.Build(libc.Driver, "ticket.c", []byte(source), &toolchain.HostFiles{}, nil)
	if err != nil {
		log.Fatal(err)
	}
	return machine.Config{Devices: ticketCard(), System: machine.Hosted{Drivers: []machine.Driver{{Name: "ticket.o", Object: object}}}}
}

func ExampleDevice() {
	config := ticketConfig(ticketDriver)
	config.Host.Stdout = os.Stdout
	m, err := machine.New(config)
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	fmt.Println(m.Run(math.MaxUint64).Reason)
	// Output:
	// ticket 1
	// ticket 2
	// exited
}
