package debug

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"aviion/addr"
	"aviion/event"
	"aviion/internal/cexpr"
	"aviion/mmu/cmmu"
)

// watchedExpression is the C expression of a watchpoint.
type watchedExpression struct {
	frame StackFrame // the one that it was set in
	// local says that it means something only while that frame lasts.
	local bool
	// object is what a Pinned watchpoint watches.
	object *cexpr.Value
}

func (d *Debugger) validateExpression(p *Point) error {
	p.watch = &watchedExpression{frame: d.FrameFor(p.At.PID)}
	var used usage
	v, err := p.watch.value(p.Expression, &used)
	switch {
	case err != nil:
		return err
	case v.Err != nil:
		return v.Err
	case p.Pinned && !v.InMemory:
		return errors.New("only an object in memory has a location to watch")
	case p.Pinned:
		p.watch.object = &v
	case used.register:
		return errors.New("a register cannot be watched: use watch -l for the memory that it points to")
	default:
		p.watch.local = used.frame
	}
	if v.InMemory && v.Extent() > cexpr.MaxSize {
		return fmt.Errorf("a value of %d bytes is too large to compare: watch its address and a length", v.Extent())
	}
	_, reads := p.evaluate()
	if len(reads) == 0 {
		return errors.New("the expression reads no memory, so it cannot change")
	}
	p.At, p.Length = reads[len(reads)-1].at, reads[len(reads)-1].length
	return nil
}

func (w *watchedExpression) value(text string, used *usage) (cexpr.Value, error) {
	s := scope{&w.frame, used}
	if w.object != nil {
		return w.object.In(s), nil
	}
	v, rest, err := cexpr.Evaluate(s, text)
	if err == nil && rest != "" {
		err = fmt.Errorf("%.40q follows the expression", rest)
	}
	return v, err
}

// evaluate returns the value of a watchpoint's expression, and the memory that it came from.
func (p *Point) evaluate() (cexpr.Value, []span) {
	var used usage
	v, err := p.watch.value(p.Expression, &used)
	if err == nil {
		v, err = v.Load()
	}
	if err != nil {
		v = cexpr.Value{Type: cexpr.Void(), Err: err}
	}
	return v.In(scope{StackFrame: &p.watch.frame}), used.reads
}

// inScope reports whether the frame of a local expression is on the stack.
func (w *watchedExpression) inScope() bool {
	if !w.local {
		return true
	}
	frames, _ := w.frame.d.Stack(w.frame.thread.pid)
	return slices.ContainsFunc(frames, func(f StackFrame) bool { return f.cfa == w.frame.cfa && f.Function() == w.frame.Function() })
}

// logicalWatch is a watchpoint on logical addresses, during one run.
type logicalWatch struct {
	*listener
	point *Point
	spans []span
	// These are for an expression.
	value   cexpr.Value
	access  *hit // the access that was made in this step, if any
	watched cleanup
	// sample is the start of the last span, as the processor last left it. It shows what
	// a system call has changed.
	sample     []byte
	sampledPID int
	sampleOld  bool
}

// maxSample bounds the bytes that are checked for writes by the kernel and by DMA.
const maxSample = 16 << 10

func (e *listener) watchLogical(p *Point) {
	w := &logicalWatch{listener: e, point: p}
	w.arm()
	e.watches = append(e.watches, w)
	e.undo.add(w.watched.run)
	e.undo.add(e.d.m.Events.Listen(event.KindWatchedAccess, func(ev event.Event) { w.onAccess(ev.(*event.WatchedAccess)) }))
	if p.Kind != WatchRead {
		e.undo.add(e.d.m.Events.Listen(event.KindDMA|event.KindSyscall, w.onOtherWriter))
	}
}

// arm watches the point's memory. For an expression that may have moved, as a pointer in it has changed.
func (w *logicalWatch) arm() {
	p := w.point
	w.spans = []span{{p.At, p.Length}}
	if p.watch != nil {
		w.value, w.spans = p.evaluate()
	}
	w.watched.run()
	for _, s := range w.spans {
		for _, processor := range w.d.m.Processors {
			w.armSpan(processor.Data, s)
		}
	}
	w.takeSample()
}

func (w *logicalWatch) armSpan(unit *cmmu.CMMU, s span) {
	for page, last := s.pages(); page <= last; page++ {
		if a := addr.Logical(page * addr.PageSize); w.point.Kind == WatchWrite {
			from := max(uint32(a), s.at.Address)
			w.watched.add(unit.WatchStores(addr.Logical(from), s.length-(from-s.at.Address)))
		} else {
			unit.Watch(a)
			w.watched.add(func() { unit.Unwatch(a) })
		}
	}
}

func (s span) pages() (first, last uint32) {
	return s.at.Address / addr.PageSize, (s.at.Address + s.length - 1) / addr.PageSize
}

// overlaps reports whether any of n bytes at a are the span's.
func (s span) overlaps(a, n uint32) bool {
	return uint64(a) < uint64(s.at.Address)+uint64(s.length) && uint64(s.at.Address) < uint64(a)+uint64(n)
}

func (w *logicalWatch) onAccess(a *event.WatchedAccess) {
	d, p := w.d, w.point
	i := slices.IndexFunc(w.spans, func(s span) bool { return s.overlaps(uint32(a.Address), uint32(a.Size)) })
	if i < 0 || !p.watches(a.Write) {
		return
	}
	about := d.Resolve(logical(a.Address, a.Space, 0))
	if at := w.spans[i].at; p.watch == nil && !d.appliesIn(p, a.Space) || p.watch != nil && (at.Space != about.Space || at.PID != about.PID) {
		return
	}
	w.sampleOld = true
	text := d.site() + " " + d.describeEvent((*event.Access)(a))
	if p.watch != nil {
		d.pause()
		w.access = &hit{point: p, Report: Report{Point: p.ID, Kind: p.Kind, Text: p.Expression, About: &about, access: choose(a.Write, Store, Load)}}
	} else if h := w.report(p, text, &about); a.Write {
		h.written, h.access = logical(p.At.logical(), a.Space, about.PID), Store
	}
}

// afterStep reports an expression whose value has changed, or that has been read.
func (w *logicalWatch) afterStep() {
	if w.access == nil {
		if w.sampleOld {
			w.takeSample()
		}
		return
	}
	h, old := *w.access, w.value
	w.access = nil
	w.arm()
	changed := !bytes.Equal(old.Data, w.value.Data) || (old.Err == nil) != (w.value.Err == nil)
	if (changed || h.Kind != WatchWrite) && w.point.watch.inScope() {
		style := cexpr.Style{Typed: true}
		h.OldValue, h.NewValue = choose(changed, style.Format(old), ""), style.Format(w.value)
		w.hits = append(w.hits, h)
	}
}

// scopeEnds reports the local expressions whose function has just returned.
func (e *listener) scopeEnds() (reports []Report) {
	cpu := e.d.processor().CPU
	for _, w := range e.watches {
		p := w.point
		if x := p.watch; x != nil && x.local && cpu.PC() == x.frame.returnAddress && cpu.Register(31) >= x.frame.cfa && e.d.thread() == x.frame.thread {
			reports = append(reports, Report{Point: p.ID, Kind: p.Kind, Text: "deleted, because the function that has " + p.Expression + " has returned", final: true})
		}
	}
	return reports
}

// sampled returns the part of the watched memory that is checked for other writers.
func (w *logicalWatch) sampled() span {
	if len(w.spans) == 0 {
		return span{}
	}
	s := w.spans[len(w.spans)-1]
	return span{w.d.Resolve(s.at), min(s.length, maxSample)}
}

func (w *logicalWatch) takeSample() {
	if s := w.sampled(); w.d.m.Kernel() != nil {
		w.sample, _ = w.d.Read(s.at, s.length)
		w.sampledPID, w.sampleOld = s.at.PID, false
	}
}

// onOtherWriter notes the writes that a logical watchpoint cannot stop for.
func (w *logicalWatch) onOtherWriter(ev event.Event) {
	writer := ""
	switch ev := ev.(type) {
	case *event.DMA:
		if ev.Write && w.d.reaches(w.sampled(), ev.Address, ev.Length) {
			writer = "DMA by " + ev.Device
		}
	case *event.Syscall:
		before, pid := w.sample, w.sampledPID
		w.takeSample()
		if pid == w.sampledPID && len(before) == len(w.sample) && !bytes.Equal(before, w.sample) && w.unseen[w.point.ID] == "" {
			writer = "the kernel, in the system call " + ev.Name + ","
		}
	}
	if writer != "" {
		w.unseen[w.point.ID] = writer
	}
}

// reaches reports whether a span of logical memory has any of n physical bytes.
func (d *Debugger) reaches(s span, a addr.Physical, n uint32) bool {
	for s.length > 0 {
		part := min(s.length, addr.PageSize-s.at.logical().Offset())
		if physical, err := d.Translate(s.at); err == nil && (span{Place{Address: uint32(physical)}, part}).overlaps(uint32(a), n) {
			return true
		}
		s = span{s.at.plus(part), s.length - part}
	}
	return false
}

// unseenWrites describes the writes to the memory of the watchpoints that have not stopped the run.
func (d *Debugger) unseenWrites(writers map[int]string, hits []Report) (notes []string) {
	for _, p := range d.points {
		if writer := writers[p.ID]; writer != "" && !slices.ContainsFunc(hits, func(r Report) bool { return r.Point == p.ID }) {
			notes = append(notes, fmt.Sprintf("Watchpoint %d did not stop, but %s wrote to its memory. A logical watchpoint sees only "+
				"the processor's accesses: try watch phys(%#x) physical.", p.ID, writer, p.At.Address))
		}
	}
	return notes
}
