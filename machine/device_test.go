package machine_test

import (
	"bytes"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"aviion/debug"
	"aviion/devices/irq"
	"aviion/devices/transfer"
	"aviion/event"
	"aviion/machine"
	"aviion/trace"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func start(t *testing.T, config machine.Config) (*machine.Machine, *bytes.Buffer) {
	t.Helper()
	out := &bytes.Buffer{}
	config.Memory, config.Host.Stdout, config.Host.Stderr = 1<<20, out, out
	m := must(machine.New(config))(t)
	t.Cleanup(func() { m.Close() })
	return m, out
}

func TestOwnDeviceIsSavedInMidTransfer(t *testing.T) {
	config := ticketConfig(ticketDriver)
	m, _ := start(t, config)
	for card := config.Devices[0].Model.(*ticket); !card.dma.Busy(); {
		m.Run(1)
	}
	resumed := must(machine.ReadSnapshot("saved", must(m.Snapshot())(t)))(t).Config()
	if _, err := machine.New(resumed); err == nil || !strings.Contains(err.Error(), "ticket (4 bytes at 0xfd000000") {
		t.Errorf("without the device: %v", err)
	}
	resumed.Devices = ticketCard()
	m, out := start(t, resumed)
	if stop := m.Run(math.MaxUint64); stop.Reason != machine.Exited || out.String() != "ticket 1\nticket 2\n" {
		t.Errorf("%+v, after %q", stop, out)
	}
}

func TestOwnDeviceIsChecked(t *testing.T) {
	for wrong, rule := range map[string]string{"*card = (unsigned)buffer;": "[bad-dma-address]", "*card = physical; *card = physical;": "[busy-device]"} {
		m, out := start(t, ticketConfig(strings.Replace(ticketDriver, "*card = physical;", wrong, 1)))
		m.Run(math.MaxUint64)
		if !strings.Contains(out.String(), "ticket.c:18: ") || !strings.Contains(out.String(), rule) {
			t.Errorf("%s: %s", wrong, out)
		}
	}
}

func TestOwnDeviceIsTraced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "trace")
	r := must(trace.Create(path, ticketConfig(ticketDriver), trace.Options{Kinds: event.KindDMA}))(t)
	r.Run(math.MaxUint64)
	must(0, r.Close())(t)
	must(0, r.Machine.Close())(t)
	replay := must(trace.OpenReplay(path))(t)
	defer replay.Close()
	if _, err := replay.Verify(trace.Comparison{}); err == nil || !strings.Contains(err.Error(), "ticket") {
		t.Errorf("without the device: %v", err)
	}
	replay.Devices = ticketCard
	if result := must(replay.Verify(trace.Comparison{}))(t); result.Difference != nil || result.Events != 3 {
		t.Errorf("%+v; want two transfers and the stop", result)
	}
}

func TestOwnDeviceRunsBackwards(t *testing.T) {
	config := ticketConfig(ticketDriver)
	m, _ := start(t, config)
	d := must(debug.New(m, debug.Options{}))(t)
	defer d.Release()
	card := config.Devices[0].Model.(*ticket)
	d.Continue(t.Context())
	atEnd := card.Issued
	d.Goto(t.Context(), 1)
	if atEnd != 2 || card.Issued != 0 {
		t.Errorf("%d tickets at the end, and %d back at the start", atEnd, card.Issued)
	}
}

func TestWrongDevicesAreRefused(t *testing.T) {
	for words, change := range map[string]func(*machine.Device){
		"letters":        func(d *machine.Device) { d.Name = "" },
		"a pointer":      func(d *machine.Device) { d.Model = nil },
		"not a range":    func(d *machine.Device) { d.Size = 1 << 31 },
		"overlap RAM":    func(d *machine.Device) { d.Base = 0x1000 },
		"another device": func(d *machine.Device) { d.Base = transfer.Registers - 2 },
		"source 10":      func(d *machine.Device) { d.Source = transfer.Source },
		"source 17":      func(d *machine.Device) { d.Source = irq.DUART1 },
	} {
		devices := ticketCard()
		change(&devices[0])
		if _, err := machine.New(machine.Config{System: machine.Hosted{}, Devices: devices}); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%v; want %q", err, words)
		}
	}
}
