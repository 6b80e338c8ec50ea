package machine

import (
	"os"
	"strings"
	"testing"

	"aviion/bus"
	"aviion/host"
)

func TestASnapshotRefusesADeviceThatItDoesNotKnow(t *testing.T) {
	for name, system := range snapshotSystems(t) {
		m := assembled(t, Config{System: system}, nil)
		m.Bus.Map(0x60000000, 16, make(bus.Memory, 16))
		if _, err := m.Snapshot(); err == nil || !strings.Contains(err.Error(), "the device bus.Memory") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestSaveSnapshotRefusesTheMachinesDisk(t *testing.T) {
	board := snapshotSystems(t)["av4300"].(AV4300)
	err := assembled(t, Config{System: board}, nil).SaveSnapshot(board.Drives[0].Path)
	if disk, _ := os.ReadFile(board.Drives[0].Path); err == nil || string(disk) != string(make([]byte, 8192)) {
		t.Errorf("got %v, and a disk of %d bytes", err, len(disk))
	}
}

func TestAnOpenFileIsRestoredUnderItsRemainingName(t *testing.T) {
	m := assembled(t, Config{System: snapshotSystems(t)["hosted"]}, nil)
	first, second := host.Path{Name: "first"}, host.Path{Name: "second"}
	f, _, err := m.Host.Open(first, host.Write|host.Create, 0o644)
	if err != nil || m.Host.Link(first, second) != nil || m.Host.Remove(first) != nil {
		t.Fatal("cannot set up the file:", err)
	}
	m = assembled(t, snapshotOf(t, m).Config(), nil)
	err = m.Host.WriteAt(f, []byte("data"), 0)
	if info, _ := m.Host.Stat(second); err != nil || info.Size != 4 {
		t.Errorf("the file has %d bytes: %v", info.Size, err)
	}
}
