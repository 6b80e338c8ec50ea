package driver_test

import (
	"fmt"
	"log"
	"math"
	"os"

	"aviion/addr"
	"aviion/cpu/m88k/asm"
	"aviion/devices/transfer"
	"aviion/host"
	"aviion/kernel"
	"aviion/kernel/driver"
	"aviion/kernel/vm"
	"aviion/machine"
)

// disk serves /dev/disk from the transfer board's memory, by DMA. To stay short
// it moves no more than the rest of a page, and serves one caller at a time.
type disk struct {
	registers addr.Logical
}

func (d *disk) Init(c *driver.Call) (err error) {
	d.registers, err = c.VM().GetUnwiredMemory(addr.PageSize, vm.PageAligned)
	if err != nil {
		return err
	}
	status := c.VM().MapPhysicalMemory(d.registers, transfer.Registers, addr.PageSize, vm.Read|vm.Write, vm.MapShared, vm.KernelAddressSpace)
	if status != vm.OK {
		return driver.Err(status)
	}
	if err := c.AttachInterrupt(transfer.Source, 0); err != nil {
		return err
	}
	return c.CreateNode("disk", 0)
}

func (d *disk) ReadWrite(c *driver.Call, r driver.Request) (uint32, error) {
	count := min(r.Count, addr.PageSize-r.Buffer.Offset())
	access, command := vm.WriteAccess, uint32(transfer.ToHost)
	if r.Write {
		access, command = vm.ReadAccess, transfer.ToBoard
	}
	if c.Progress > 0 { // woken: the transfer is over
		return count, c.VM().MarkAndUnwireMemory(r.Buffer, true, count, access)
	}

	if status := c.VM().CheckAccessAndWireMemory(r.Buffer, true, count, access); status != vm.OK {
		return 0, driver.Err(status)
	}
	physical := c.VM().GetPhysicalByteAddress(r.Buffer, true)
	for i, value := range []uint32{uint32(physical), 0, count, command | transfer.Interrupt} {
		if err := c.Store(d.registers+transfer.RegHostAddress+4*addr.Logical(i), value); err != nil {
			return 0, err
		}
	}
	c.Progress++
	return 0, c.Sleep(0, false)
}

func (d *disk) ServiceInterrupt(c *driver.Call) error {
	c.WakeUp(0)
	return c.Store(d.registers+transfer.RegStatus, 0)
}

// The program writes a line to /dev/disk, reads it back and prints it.
const program = `
	.macro	call number, first, buffer, count
	or	r2,r0,\first
	or.u	r3,r0,hi16(\buffer)
	or	r3,r3,lo16(\buffer)
	or	r4,r0,\count
	or	r9,r0,\number
	tb0	0,r0,450
	tb0	0,r0,511
	.endm

_start:	or.u	r2,r0,hi16(path)
	or	r2,r2,lo16(path)
	or	r3,r0,2
	or	r9,r0,32	; open
	tb0	0,r0,450
	tb0	0,r0,511
	call	68, 3, line, 15	; write
	call	40, 3, copy, 15	; read
	call	68, 1, copy, 15
	call	9, 0, 0, 0	; exit
path:	.asciz	"/dev/disk"
line:	.ascii	"there and back\n"
	.bss
copy:	.space	15
`

// A DMA driver in Go, which sleeps until its interrupt comes.
func Example() {
	image, err := asm.Executable(asm.Options{}, asm.Text("program.s", program))
	if err != nil {
		log.Fatal(err)
	}
	m, err := machine.New(machine.Config{
		Host: host.Config{Stdout: os.Stdout},
		System: machine.Hosted{
			Config:   kernel.Config{Image: image},
			Drivers:  []machine.Driver{{Name: "disk", Go: &disk{}}},
			Checking: driver.Strict,
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	stop := m.Run(math.MaxUint64)
	fmt.Println(stop.Reason == machine.Exited, stop.Code, stop.Message)
	// Output:
	// there and back
	// true 0
}
