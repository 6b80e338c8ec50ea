package machine

import (
	"bytes"
	"cmp"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"aviion/cpu/m88k/asm"
	"aviion/event"
	"aviion/guest"
	"aviion/host"
	"aviion/internal/state"
	"aviion/internal/testenv"
	"aviion/kernel"
	"aviion/kernel/driver"
)

// Three processes contend for the DMA demo's driver, with a device mapped. One
// is killed in mid-transfer, and one is still reading when the first exits.
const contenders = `
	.include "program.inc"
FORK = 11
KILL = 24
_start:	li	r2,board
	li	r3,0x10000
	bsr	map_device
	li	r14,0x12345678
	li	r3,0x2ffc
	st	r14,r2,r3
	system	BCS, FORK
	bcnd	eq0,r2,reader
	or	r15,r0,r2
	system	BCS, FORK
	bcnd	eq0,r2,reader
	bsr	read
	or	r2,r0,r15
	or	r3,r0,9
	system	BCS, KILL
	bsr	read
	load	r2,buffer+0x2ffc
	cmp	r2,r2,r14
	extu	r2,r2,1<ne>
	system	BCS, EXIT
reader:	bsr	read
	br	reader
read:	li	r2,node
	or	r3,r0,0
	system	BCS, OPEN
	li	r3,buffer
	or	r4,r0,0x3000
	system	BCS, READ
	jmp	r1
board:	.asciz	"/dev/transfer"
node:	.asciz	"/dev/dma"
	.bss
buffer:	.space	0x3000
`

func newContenders(t *testing.T) *Machine {
	t.Helper()
	demos := os.DirFS(filepath.Join(testenv.Root(t), "internal", "demo", "demos"))
	options := asm.Options{Files: guest.With(demos), IncludeDirs: []string{guest.IncludeDir}}
	program, err := asm.Executable(options, asm.Text("contenders.s", contenders))
	if err != nil {
		t.Fatal(err)
	}
	object, err := asm.Object(options, asm.Text("driver.s", `.include "dma-driver.s"`))
	if err != nil {
		t.Fatal(err)
	}
	m, err := New(Config{
		Memory: MinMemory, Host: host.Config{Date: time.Unix(1e9, 0), Stderr: new(bytes.Buffer)},
		System: Hosted{Config: kernel.Config{Image: program}, Drivers: []Driver{{Name: "dma.o", Object: object}}, Checking: driver.Strict},
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { m.Close() })
	return m
}

func TestExitDropsMappingsAndWires(t *testing.T) {
	m := newContenders(t)
	if stop := m.Run(math.MaxUint64); stop != (Stop{Reason: Exited}) {
		t.Fatalf("stopped with %+v", stop)
	}
	for _, p := range m.Kernel().Processes() {
		if p.Space != nil {
			t.Errorf("process %d still has its address space", p.PID)
		}
	}
	for _, w := range m.VM().Wired() {
		if w.Caller != 0 { // the kernel keeps stacks for drivers
			t.Errorf("%+v is still wired", w)
		}
	}
	if err := m.VM().Check(); err != nil {
		t.Error(err)
	}
}

func TestDriverCallsSurviveSnapshotsAndBudgets(t *testing.T) {
	save := func(m *Machine, earlier *state.Image) *state.Image {
		image, err := state.Save(m.roots, earlier)
		if err != nil {
			t.Fatal(err)
		}
		return image
	}
	unbroken := newContenders(t)
	unbroken.Run(math.MaxUint64)

	from, to, random := newContenders(t), newContenders(t), rand.New(rand.NewPCG(1, 2))
	var image *state.Image
	for !from.Run(random.Uint64N(40)).Final() {
		image = save(from, image)
		if err := state.Restore(image, to.roots); err != nil {
			t.Fatal(err)
		}
		from, to = to, from
	}
	if !save(from, nil).Equal(save(unbroken, nil)) {
		t.Errorf("the run ends at tick %d, and differs from an unbroken one that ends at %d", from.Clock.Now(), unbroken.Clock.Now())
	}
}

// One routine or one store to a device can take the host a long time, so an
// interrupt cannot wait for the end of a slice.
func TestAnInterruptTakesEffectAtOnce(t *testing.T) {
	object, err := asm.Object(asm.Options{}, asm.Text("d.s", `
	.globl	driver_init
driver_init:
	or.u	r2,r0,hi16(driver_init)
	or	r2,r2,lo16(driver_init)
	or	r3,r0,1
	bsr	aviion_console_write
	br	driver_init`))
	if err != nil {
		t.Fatal(err)
	}
	systems := snapshotSystems(t)
	systems["driver"] = Hosted{Drivers: []Driver{{Name: "d.o", Object: object}}}
	for name, system := range systems {
		m, asked := assembled(t, Config{System: system}, new(bytes.Buffer)), uint64(0)
		m.Events.Listen(event.KindConsole, func(event.Event) {
			asked = cmp.Or(asked, m.Clock.Instructions())
			m.Host.Interrupt()
		})
		if stop := m.Run(math.MaxUint64); stop.Reason != Interrupted || m.Clock.Instructions() > asked+1 {
			t.Errorf("%s: asked at %d, and stopped at %d with %+v", name, asked, m.Clock.Instructions(), stop)
		}
	}
}
