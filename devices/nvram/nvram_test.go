package nvram

import (
	"bytes"
	"os"
	"slices"
	"testing"
	"time"

	"aviion/bus"
	"aviion/clock"
	"aviion/devices/internal/devicetest"
)

// rig keeps a file as the chip asks.
type rig struct {
	*NVRAM
	t    *testing.T
	now  time.Time
	file []byte
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t, now: time.Date(2024, 2, 28, 23, 59, 58, 0, time.UTC)}
	r.NVRAM = New(Config{Now: func() time.Time { return r.now }, Save: func(offset int, data []byte) { copy(r.file[offset:], data) }})
	r.file = r.File()
	return r
}

func (r *rig) write(d date) {
	r.Store(Calendar, bus.Word, controlWrite)
	for i, value := range d {
		r.Store(Calendar+4+4*uint32(i), bus.Word, uint32(value))
	}
	r.Store(Calendar, bus.Word, 0)
}

func (r *rig) after(span time.Duration, want date) {
	r.t.Helper()
	r.now = r.now.Add(span)
	var got date
	for i := range got {
		value, _ := r.Load(Calendar+7+4*uint32(i), bus.Byte)
		got[i] = uint8(value)
	}
	if got != want {
		r.t.Errorf("the calendar reads % x, want % x", got, want)
	}
}

func TestANewCalendarFollowsTheHost(t *testing.T) {
	r := newRig(t)
	r.after(0, date{0x58, 0x59, 0x23, 4, 0x28, 0x02, 0x24})
	r.Store(Calendar, bus.Word, controlRead)
	r.after(3*time.Second, date{0x58, 0x59, 0x23, 4, 0x28, 0x02, 0x24})
	r.Store(Calendar, bus.Word, 0)
	r.after(0, date{0x01, 0x00, 0x00, 5, 0x29, 0x02, 0x24})
}

func TestSettingTheCalendar(t *testing.T) {
	r := newRig(t)
	r.write(date{0x59, 0x59, 0x23, 7, 0x31, 0x12, 0x99})
	r.after(time.Second, date{0, 0, 0, 1, 0x01, 0x01, 0x00})
	r.after(59*24*time.Hour, date{0, 0, 0, 4, 0x29, 0x02, 0x00})
	r.write(date{stopped | 0x30, 0, 0, 1, 1, 1, 0x91})
	r.after(time.Hour, date{stopped | 0x30, 0, 0, 1, 1, 1, 0x91})
}

func TestTheStoredSampleStillOpens(t *testing.T) {
	sample, err := os.ReadFile("testdata/v1.nvram")
	if err != nil {
		t.Fatal(err)
	}
	r := newRig(t)
	if err := r.SetFile(sample); err != nil {
		t.Fatal(err)
	}
	// It was set to noon on 1 July 1991 at the start of 2024, and has run since.
	r.after(2*time.Second, date{0, 0, 0x12, 5, 0x29, 0x08, 0x91})
	if got, _ := r.Load(4*5, bus.Word); got != 'n' || !bytes.Equal(r.File(), sample) {
		t.Errorf("byte 5 is %#x, or the file does not come back as it was", got)
	}
	if r.SetFile(sample[:cells]) != nil || r.SetFile(sample[1:]) == nil || r.SetFile(make([]byte, FileSize)) == nil {
		t.Error("a bare dump was refused, or a damaged file was not")
	}
}

func FuzzRegisters(f *testing.F) {
	w := devicetest.Write
	f.Add(slices.Concat(w(0, 7), w(0xe0, 0x80), w(0xf8, 0xff), w(0xe4, 0x7f), w(0xe0, 0x05)))
	f.Fuzz(func(t *testing.T, script []byte) {
		r := newRig(t)
		devicetest.Play(t, r, Size-256, clock.New(), script)
		r.Store(Calendar, bus.Word, 0)
		r.now = r.now.Add(time.Duration(len(script)) * time.Hour)
		again := New(r.config)
		if err := again.SetFile(r.file); err != nil || again.memory != r.memory || again.today() != r.today() {
			t.Errorf("the saved file gives another chip (%v)", err)
		}
	})
}
