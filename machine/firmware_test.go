package machine

import (
	"fmt"
	"strings"
	"testing"

	"aviion/addr"
	"aviion/bus"
	"aviion/cpu/m88k/asm"
	"aviion/internal/testdisk"
)

const haltCall = "\nor r9,r0,0x63\ntb0 0,r0,496\n"

func TestFirmwareSizesMemory(t *testing.T) {
	for _, k := range []uint32{1024, 1028, 9212, 256 << 10} {
		powerOn(t, AV4300{}, "", func(c *Config) { c.Memory = k << 10 }).ends(Exited, fmt.Sprintf(" %dK of memory\nSCM> ", k))
	}
}

func TestFirmwareCalls(t *testing.T) {
	for _, c := range []struct{ call, argument, result uint32 }{
		{0x000, 0, 'k'}, {0x020, '%', '%'}, {0x031, 0, 0x1b884300}, {0x100, 1, 2}, {0x102, 0, 0x7932},
		{0x103, 0, 0xfffffc}, {0x103, 1, 0xfdfffc}, {0x107, 0, 0xffffffff}, {0x777, 0, 0xffffffff},
	} {
		b := powerOn(t, AV4300{Kernel: kernelOf(t, fmt.Sprintf(`
			.irp n,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
			or r\n,r0,\n
			.endr
			or r2,r0,%d
			or r9,r0,%d
			tb0 0,r0,496
			st r2,r0,0
			or r9,r0,0x26
			tb0 0,r0,496
			or r9,r0,0x114
			tb0 0,r0,496
			ld r2,r2,0
			st r2,r0,4`, c.argument, c.call)+haltCall)}, "k")
		b.ends(Exited)
		result, _ := b.Bus.Peek(0, bus.Word)
		if station, _ := b.Bus.Peek(4, bus.Word); result != c.result || station != 0x08001b88 {
			t.Errorf("call %#x gave %#x, want %#x; the station address starts %#x", c.call, result, c.result, station)
		}
		for n := uint8(14); n < 32; n++ {
			if b.CPU.Register(n) != uint32(n) {
				t.Errorf("call %#x changed r%d", c.call, n)
			}
		}
	}
}

func TestFirmwareHandsOver(t *testing.T) {
	for text, want := range map[string][3]uint32{
		"sd(1,23,4)bsd(5) -s": {1, 23, 4}, "sd(insc(7,6),2)": {0, 2, 0}, "inen()bsd": {}, "sd(0,1,2,3,4)": {0, 1, 2}, "plain 1,2": {},
	} {
		b := powerOn(t, AV4300{BootString: text, Kernel: kernelOf(t, "st.d r2,r0,0\nst.d r4,r0,8"+haltCall)}, "")
		b.ends(Exited)
		var r [4]uint32
		for i := range r {
			r[i], _ = b.Bus.Peek(addr.Physical(4*i), bus.Word)
		}
		got, _, _ := strings.Cut(string(b.Bus.RAM()[r[0]:][:256]), "\x00")
		if got != text || [3]uint32(r[1:]) != want || b.CPU.Register(31) != 0xfdffe0 {
			t.Errorf("%s: the kernel got %q and %v, with r31 %#x", text, got, r[1:], b.CPU.Register(31))
		}
	}
}

func TestRebootLoadsTheKernelAgainWithItsOwnString(t *testing.T) {
	powerOn(t, AV4300{Kernel: kernelOf(t, `
		ld.bu r3,r2,0
		cmp r3,r3,'a'
		or.u r2,r0,hi16(text)
		or r2,r2,lo16(text)
		or r9,r0,0x21
		bb1 eq,r3,second
		or r9,r0,0x101
		st.b r9,r2,7
	second:	tb0 0,r0,496`+haltCall+`
		.data
	text:	.asciz "again! ok\n"`)}, "").ends(Exited, "Booting sd(0,0,0)\n", "Monitor", "Booting again! \x01k\n\nagain! ok\n")
}

func TestFirmwarePrompt(t *testing.T) {
	powerOn(t, AV4300{}, "h\r\nDEP 0x2000 1234abcd 5\nexamim\bne 2000 5\ne 20000000\ne 12x\ne 123456789\nd 0\nrubbish\x03wrong\nreset\ne 2004\nhalt\nhelp\n").
		ends(Exited, "boot [STRING]", "halt  ", "emulator\nSCM> DEP", "00002000: 1234abcd 00000005 00000000 00000000\n00002010: 00000000\nSCM>",
			"Bus error", "Expected a hex", "Expected a hex", "Expected a hex", "rubbish\nSCM> wrong\nNo such command", "Monitor", "00002004: 00000005")
	powerOn(t, AV4300{}, "e "+strings.Repeat(" ", 300)+"\nd 2000 f400c001\ng 2000\nhalt").ends(Exited, "Expected", "g 2000\nSCM> halt")

	board := withTestDisk(t)
	board.Prompt = true
	powerOn(t, board, "b sd(insc(),0,0)x\nq").ends(Exited, "memory\nSCM> b", "sd(insc(),0,0)x\nmemory", "boots 00000001")
}

func TestFirmwareReportsAStrayException(t *testing.T) {
	for instruction, want := range map[string]string{
		"ld r2,r0,1": "4 (misaligned access)", "ld r2,r30,0": "3 (data access)", "divu r2,r2,r0": "8 (illegal integer divide)", "tb0 0,r0,511": "511 (trap)",
	} {
		stop := powerOn(t, AV4300{Kernel: kernelOf(t, "or r1,r0,0x11\nor.u r30,r0,0x5000\n"+instruction)}, "registers\n").
			ends(Halted, "Exception "+want+" at 00010208\nSCM> ", " r1 00000011", "r30 50000000", "epsr 800003f2  sxip 0001020a")
		if !strings.Contains(stop.Message, "stray exception") {
			t.Errorf("the message is %q", stop.Message)
		}
	}
}

func TestWhyTheFirmwareCannotBoot(t *testing.T) {
	for want, damage := range map[string][2]uint32{
		"no VDM label":                  {testdisk.Label, 0},
		"no COFF program":               {testdisk.BootInfo, 0}, // so it looks in sector 8
		"cannot be read":                {testdisk.BootInfo + 4, 1 << 20},
		"past the end of the boot area": {testdisk.BootInfo + 8, 1},
		"does not fit in memory":        {testdisk.TextSection + 16, 0xff900000},
	} {
		image := testdisk.Image(t)
		testdisk.Put(image, int(damage[0]), damage[1])
		powerOn(t, AV4300{Drives: []Drive{{Path: testdisk.File(t, image)}}}, "").ends(Halted, "Cannot boot: ", want)
	}
	board := withTestDisk(t)
	board.Drives[0].CDROM = true
	for text, want := range map[string]string{
		"st(0,0,0)": "the only boot device", "sd(0,3,0)": "no disk answers", "sd(0,0,1)": "cannot be read", "sd()": "not of 512 bytes",
	} {
		board.BootString = text
		powerOn(t, board, "").ends(Halted, "Cannot boot: ", want)
	}
}

func TestAUsersROM(t *testing.T) {
	rom, err := asm.Raw(asm.Options{Text: new(addr.Logical(0xffc00000))}, asm.Text("rom.s", `
		bsr here
	here:	st r0,r1,0
		ld r2,r1,0
		st r2,r0,0
	stay:	br stay`))
	if err != nil {
		t.Fatal(err)
	}
	b := powerOn(t, AV4300{ROM: rom}, "")
	stop := b.ends(Halted)
	if word, _ := b.Bus.Peek(0, bus.Word); word != 0x24010000 || !strings.Contains(stop.Message, "loop at 0xffc00010") {
		t.Errorf("the PROM's second word read %#x after a store, and it stopped with %+v", word, stop)
	}
}
