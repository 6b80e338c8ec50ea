package scsi

import (
	"bytes"
	"slices"
	"testing"

	"aviion/devices/internal/devicetest"
)

const disk, cdrom = 0, 3

type rig struct {
	*Bus
	t     *testing.T
	media [IDs]*devicetest.Medium
}

func newRig(t *testing.T, size int) *rig {
	r := &rig{t: t}
	r.media[disk], r.media[cdrom] = devicetest.NewMedium(size), devicetest.NewMedium(size)
	r.Bus = NewBus([IDs]Drive{disk: {Medium: r.media[disk]}, cdrom: {Medium: r.media[cdrom], CDROM: true}})
	r.run(disk, nil, 0, 0, 0, 0, 0, 0)
	r.run(cdrom, nil, 0, 0, 0, 0, 0, 0)
	return r
}

func (r *rig) handshake(out byte) byte {
	in := r.Data()
	r.SetAcknowledge(true, out)
	r.SetAcknowledge(false, out)
	return in
}

// follow finishes a connection, and returns what came in each phase.
func (r *rig) follow(out []byte) map[Phase][]byte {
	in := map[Phase][]byte{}
	for r.Busy() {
		if p := r.Phase(); p.In() {
			in[p] = append(in[p], r.handshake(0))
		} else {
			r.handshake(out[0])
			out = out[1:]
		}
	}
	return in
}

// run returns a command's data, and the sense key and code if it failed.
func (r *rig) run(id uint8, out []byte, cdb ...byte) ([]byte, sense) {
	r.t.Helper()
	if !r.Select(id) {
		r.t.Fatalf("ID %d does not answer", id)
	}
	in := r.follow(slices.Concat(cdb, out))
	if in[Status][0] == 0 {
		return in[DataIn], noSense
	}
	why, _ := r.run(id, nil, 0x03, cdb[1]&0xe0, 0, 0, 18, 0)
	return in[DataIn], sense(why[2])<<8 | sense(why[12])
}

func TestReplies(t *testing.T) {
	for name, c := range map[string]struct {
		id    uint8
		cdb   string
		data  string
		sense sense
	}{
		"inquiry":         {disk, "\x12\x00\x00\x00\xff\x00", "\x00\x00\x02\x02\x1f\x00\x00\x00aviion  Disk            1.0 ", 0},
		"short inquiry":   {cdrom, "\x12\x00\x00\x00\x02\x00", "\x05\x80", 0},
		"absent LUN":      {disk, "\x12\x20\x00\x00\x01\x00", "\x7f", 0},
		"reading that":    {disk, "\x08\x20\x00\x00\x01\x00", "", 0x0525},
		"capacity":        {disk, "\x25\x00\x00\x00\x00\x00\x00\x00\x00\x00", "\x00\x00\x0f\xff\x00\x00\x02\x00", 0},
		"a CD's":          {cdrom, "\x25\x00\x00\x00\x00\x00\x00\x00\x00\x00", "\x00\x00\x03\xff\x00\x00\x08\x00", 0},
		"geometry":        {disk, "\x1a\x08\x04\x00\x0a\x00", "\x1b\x00\x00\x00\x04\x16\x00\x00\x02\x40", 0},
		"long mode sense": {disk, "\x5a\x00\x08\x00\x00\x00\x00\x00\x12\x00", "\x00\x1a\x00\x00\x00\x00\x00\x08\x00\x00\x10\x00\x00\x00\x02\x00\x08\x0a", 0},
		"no such page":    {disk, "\x1a\x00\x2a\x00\xff\x00", "", 0x0524},
		"lead-out":        {cdrom, "\x43\x02\x00\x00\x00\x00\xaa\x00\xff\x00", "\x00\x0a\x01\x01\x00\x14\xaa\x00\x00\x00\x0f\x31", 0},
		"past the end":    {disk, "\x28\x00\x00\x00\x0f\xff\x00\x00\x02\x00", "", 0x0521},
		"no blocks":       {disk, "\x28\x00\x00\x00\x00\x00\x00\x00\x00\x00", "", 0},
		"writing a CD":    {cdrom, "\x0a\x00\x00\x00\x01\x00", "", 0x0727},
		"unknown":         {disk, "\x02\x00\x00\x00\x00\x00", "", 0x0520},
	} {
		if data, s := newRig(t, 2<<20).run(c.id, nil, []byte(c.cdb)...); string(data) != c.data || s != c.sense {
			t.Errorf("%s: %q and sense %#04x, want %q and %#04x", name, data, s, c.data, c.sense)
		}
	}
}

func TestLongTransfers(t *testing.T) {
	r := newRig(t, 1<<20)
	if data, _ := r.run(disk, nil, 0x08, 0, 0, 3, 0, 0); !bytes.Equal(data, r.media[disk].Bytes[3*512:][:256*512]) {
		t.Error("READ(6) of length 0 did not give 256 blocks")
	}
	written := bytes.Repeat([]byte("0123456"), 200*512)[:200*512]
	want := slices.Concat(r.media[disk].Bytes[:512], written, r.media[disk].Bytes[201*512:])
	r.run(disk, written, 0xaa, 0, 0, 0, 0, 1, 0, 0, 0, 200, 0, 0)
	if !bytes.Equal(r.media[disk].Bytes, want) {
		t.Error("WRITE(12) changed the wrong bytes")
	}
}

func TestACDROMTakesADisksBlockLength(t *testing.T) {
	r := newRig(t, 1<<20)
	r.run(cdrom, []byte{3: 8, 10: 2, 11: 0}, 0x15, 0, 0, 0, 12, 0)
	if data, _ := r.run(cdrom, nil, 0x08, 0, 0, 1, 1, 0); !bytes.Equal(data, r.media[cdrom].Bytes[512:1024]) {
		t.Errorf("block 1 has %d bytes, or the wrong ones", len(data))
	}
}

func TestFailures(t *testing.T) {
	r := newRig(t, 1<<20)
	want := func(s sense, out []byte, cdb ...byte) {
		t.Helper()
		if _, got := r.run(disk, out, cdb...); got != s {
			t.Errorf("sense %#04x, want %#04x", got, s)
		}
	}
	r.Reset()
	want(0x0629, nil, 0, 0, 0, 0, 0, 0)
	r.media[disk].Broken = true
	want(0x0311, nil, 0x08, 0, 0, 0, 1, 0)
	want(0x030c, make([]byte, 512), 0x0a, 0, 0, 0, 1, 0)
	r.media[disk].Protected = true
	want(0x0727, nil, 0x0a, 0, 0, 0, 1, 0)
}

func TestMessages(t *testing.T) {
	r := newRig(t, 1<<20)
	r.SetAttention(true)
	r.Select(disk)
	for _, b := range []byte{0x81, 0x01, 3, 1, 25} { // IDENTIFY, and most of a request to go synchronous
		r.handshake(b)
	}
	r.SetAttention(false)
	in := r.follow([]byte{8, 0x12, 0, 0, 0, 1, 0})
	if string(in[MessageIn]) != "\x07\x00" || string(in[DataIn]) != "\x7f" {
		t.Errorf("messages % x and data % x, want a rejection and then no LUN 1", in[MessageIn], in[DataIn])
	}

	r.Select(disk)
	r.SetAttention(true)
	r.handshake(0x08)
	r.handshake(msgAbort)
	if r.Busy() {
		t.Error("the target kept the bus after ABORT")
	}
}

// FuzzBus takes a byte for what the initiator does, and one for its data.
func FuzzBus(f *testing.F) {
	for _, cdb := range []string{"\x0a\x00\x00\x01\x01\x00", "\x1a\x00\x3f\x00\xff\x00", "\x15\x00\x00\x00\x0c\x00", "\x43\x00\x00\x00\x00\x00\x00\x00\xff\x00"} {
		for _, id := range []byte{disk, cdrom} {
			script := []byte{0, id}
			for _, b := range []byte(cdb) {
				script = append(script, 4, b)
			}
			f.Add(append(script, 3, 8, 3, 0, 1, 1, 4, 1))
		}
	}
	f.Fuzz(func(t *testing.T, script []byte) {
		r := newRig(t, 16<<10)
		for ; len(script) >= 2; script = script[2:] {
			switch value := script[1]; script[0] {
			case 0:
				r.Select(value)
			case 1:
				r.SetAttention(value&1 != 0)
			case 2:
				r.SetAcknowledge(value&1 != 0, value)
			case 3:
				for range 300 {
					r.handshake(value)
				}
			case 255:
				r.Reset()
			default:
				r.handshake(value)
			}
			if r.Busy() != (r.Pending() > 0) {
				t.Fatalf("busy is %t with %d bytes pending", r.Busy(), r.Pending())
			}
		}
	})
}
