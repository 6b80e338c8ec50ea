package vm_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"testing"

	"aviion/addr"
	"aviion/bus"
	"aviion/event"
	"aviion/kernel/vm"
	"aviion/mmu/cmmu"
)

const (
	page      = addr.PageSize
	cardPages = 16

	textStart addr.Logical = 0x10000
	dataStart addr.Logical = 0x400000
	// card is memory on a device.
	card addr.Physical = 0xfe100000
)

// board is a System with a simulated processor.
type board struct {
	*vm.System
	bus        *bus.Bus
	events     *event.Stream
	data, code *cmmu.CMMU
	card       bus.Memory
	pids       int
}

func newBoard(memory uint32, config vm.Config) *board {
	b := &board{events: &event.Stream{}, card: make(bus.Memory, cardPages*page)}
	b.bus = bus.New(memory, b.events)
	b.data, b.code = cmmu.New(b.bus, b.events, event.DataUnit, 0), cmmu.New(b.bus, b.events, event.CodeUnit, 1)
	b.bus.Map(card, cardPages*page, b.card)
	b.System = vm.New(b.bus, b.events, b.data, b.code, config)
	return b
}

// translate does what the processor and the kernel's fault handler do together.
func (b *board) translate(unit *cmmu.CMMU, s *vm.Space, a addr.Logical, write bool) (addr.Physical, error) {
	request := cmmu.Request{Address: a, Space: addr.Supervisor, Write: write}
	if s != b.Kernel() {
		b.Activate(s)
		request.Space = addr.User
	}
	t := unit.Translate(request)
	if t.Fault != event.NoFault {
		if err := s.Resolve(a, write); err != nil {
			return 0, err
		}
		t = unit.Translate(request)
		if t.Fault != event.NoFault {
			return 0, fmt.Errorf("%v at %v after it was resolved", t.Fault, a)
		}
	}
	return t.Physical, nil
}

func (b *board) load(s *vm.Space, a addr.Logical) (byte, error) {
	at, err := b.translate(b.data, s, a, false)
	value, _ := b.bus.Peek(at, bus.Byte)
	return byte(value), err
}

func (b *board) store(s *vm.Space, a addr.Logical, value byte) error {
	at, err := b.translate(b.data, s, a, true)
	if err == nil {
		b.bus.Store(event.ByCPU, at, bus.Byte, uint32(value))
	}
	return err
}

// rig is a board that fails its test on any unexpected error, and checks the invariants at
// the end.
type rig struct {
	*board
	t testing.TB
	// driver calls with no process.
	driver vm.Caller
}

func newRig(t testing.TB, memory uint32, adjust ...func(*vm.Config)) *rig {
	config := vm.DefaultConfig(memory)
	for _, change := range adjust {
		change(&config)
	}
	r := &rig{board: newBoard(memory, config), t: t}
	r.driver = r.Caller(nil, 0x1111)
	t.Cleanup(func() { r.must(r.Check()) })
	return r
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) refused(err error, want vm.Refusal) {
	r.t.Helper()
	if !errors.Is(err, want) {
		r.t.Fatalf("got %v, want %q", err, want)
	}
}

func equal[T comparable](r *rig, got, want T) {
	r.t.Helper()
	if got != want {
		r.t.Fatalf("got %v, want %v", got, want)
	}
}

// process returns a space with a page of text, some of data, and a stack.
func (r *rig) process(dataPages uint32) *vm.Space {
	r.t.Helper()
	r.pids++
	s := r.NewSpace(r.pids)
	r.must(s.Load(vm.Segment{Address: textStart, Size: page, Kind: vm.Text}))
	r.must(s.Load(vm.Segment{Address: dataStart, Size: dataPages * page, Kind: vm.Data}))
	r.must(s.MapStack(8 << 20))
	return s
}

func (r *rig) fork(s *vm.Space) *vm.Space {
	r.t.Helper()
	r.pids++
	child, err := s.Fork(r.pids)
	r.must(err)
	return child
}

// mmap chooses the addresses for a region and maps it.
func (r *rig) mmap(s *vm.Space, pages uint32, region vm.Region) addr.Logical {
	r.t.Helper()
	a, err := s.FindRoom(pages*page, page, 0)
	r.must(err)
	region.Start, region.End = a, a+addr.Logical(pages*page)
	r.must(s.Map(region))
	return a
}

func (r *rig) read(s *vm.Space, a addr.Logical) byte {
	r.t.Helper()
	value, err := r.load(s, a)
	r.must(err)
	return value
}

func (r *rig) write(s *vm.Space, a addr.Logical, value byte) {
	r.t.Helper()
	r.must(r.store(s, a, value))
}

func (r *rig) state(s *vm.Space, a addr.Logical) vm.PageState {
	r.t.Helper()
	state, ok := s.PageState(a)
	if !ok {
		r.t.Fatalf("nothing is mapped at %v", a)
	}
	return state
}

// descriptor returns what the tables say of an address.
func (r *rig) descriptor(s *vm.Space, a addr.Logical) cmmu.Descriptor {
	segment, _ := r.bus.Peek(cmmu.SegmentSlot(s.SegmentTable(), a), bus.Word)
	d, _ := r.bus.Peek(cmmu.PageSlot(cmmu.Descriptor(segment).Address(), a), bus.Word)
	return cmmu.Descriptor(d)
}

// forcePageOut pushes out every page that is idle and not held.
func (r *rig) forcePageOut() {
	r.t.Helper()
	pages := uint32(3 * r.Stats().Frames)
	s := r.process(pages)
	for n := range addr.Logical(pages) {
		r.write(s, dataStart+n*page, 1)
	}
	s.Destroy()
}

// recordEvents returns a list to which each event of one kind is appended.
func recordEvents[E any, P interface {
	*E
	event.Event
}](r *rig) *[]E {
	var list []E
	r.events.Listen(P(new(E)).Kind(), func(e event.Event) { list = append(list, *e.(P)) })
	return &list
}

// file is a vm.File in memory.
type file struct {
	Bytes  []byte
	Closed int
}

// lettered returns a file whose page n is full of the letter 'a' + n.
func lettered(size int) *file {
	f := &file{}
	for letter := byte('a'); len(f.Bytes) < size; letter++ {
		f.Bytes = append(f.Bytes, bytes.Repeat([]byte{letter}, min(page, size-len(f.Bytes)))...)
	}
	return f
}

func (f *file) ReadAt(data []byte, offset int64) (int, error) {
	return bytes.NewReader(f.Bytes).ReadAt(data, offset)
}

func (f *file) WriteAt(data []byte, offset int64) (int, error) {
	if f.Closed > 0 {
		return 0, io.ErrClosedPipe
	}
	f.Bytes = append(f.Bytes, make([]byte, max(0, int(offset)+len(data)-len(f.Bytes)))...)
	return copy(f.Bytes[offset:], data), nil
}

func (f *file) Close() error {
	f.Closed++
	return nil
}

var theFile = vm.FileID{Device: 1, Inode: 2}

func (b *board) open(f *file) *vm.Object {
	return b.OpenFile(vm.FileInfo{ID: theFile, Name: "/letters", Size: int64(len(f.Bytes)), Writable: true}, f)
}
