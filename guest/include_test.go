package guest_test

import (
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"aviion/cpu/m88k/asm"
	"aviion/devices/duart"
	"aviion/devices/framebuffer"
	"aviion/devices/irq"
	"aviion/devices/transfer"
	"aviion/event"
	"aviion/guest"
	"aviion/internal/testenv"
	"aviion/mmu/cmmu"
)

// The assembler's include must agree with the C headers, with those that the
// compiled test drivers were built from, and with the devices.
func TestDriverConstantsAgree(t *testing.T) {
	var source strings.Builder
	source.WriteString(".include \"device_driver.inc\"\n")
	want := func(name string, value uint32) {
		fmt.Fprintf(&source, ".if %s != %d\n.error \"%[1]s is not %#[2]x\"\n.endif\n", name, value)
	}
	define := regexp.MustCompile(`(?m)(?:^#define (\w+) (?:\(\(void \*\))?|(\w+) = )(\w+)`)
	for files, names := range map[fs.FS][]string{
		guest.Files():                   {"i_vm.h", "transfer_board.h", "devices.h", "device_driver.h"},
		os.DirFS(testenv.Guest(t, ".")): {"i_vm.h", "transfer_board.h"},
	} {
		for _, name := range names {
			text, err := fs.ReadFile(files, "include/"+name)
			found := define.FindAllStringSubmatch(string(text), -1)
			if err != nil || len(found) == 0 {
				t.Fatalf("%s has %d constants: %v", name, len(found), err)
			}
			for _, match := range found {
				value, err := strconv.ParseUint(match[3], 0, 32)
				if err != nil {
					t.Fatal(err)
				}
				want(match[1]+match[2], uint32(value))
			}
		}
	}
	for name, value := range map[string]uint32{
		"TRANSFER_SOURCE": uint32(transfer.Source), "TRANSFER_MEMORY_SIZE": transfer.MemorySize, "TRANSFER_STATUS": transfer.RegStatus,
		"FB_BASE": uint32(framebuffer.Base), "FB_PALETTE": framebuffer.Palette, "FB_SIZE": framebuffer.Size,
		"DUART_BASE": uint32(duart.Base1), "DUART_SOURCE": uint32(irq.DUART1), "IRQ_BASE": uint32(irq.Base), "IRQ_STATUS": irq.IST,
		"DATA_CMMU": uint32(cmmu.Base(0)), "CMMU_SCR": cmmu.SCR, "CMMU_SAR": cmmu.SAR, "CMMU_SCTR": cmmu.SCTR, "SCTR_SNOOP": cmmu.SnoopEnable,
		"SCR_COPY_BACK_PAGE":                cmmu.CopyBack | uint32(event.ScopePage),
		"SCR_COPY_BACK_AND_INVALIDATE_PAGE": cmmu.CopyBackAndInvalidate | uint32(event.ScopePage),
	} {
		want(name, value)
	}
	options := asm.Options{Files: guest.With(os.DirFS(t.TempDir())), IncludeDirs: []string{guest.IncludeDir}}
	if _, err := asm.Object(options, asm.Text("agree.s", source.String())); err != nil {
		t.Error(err)
	}
}
