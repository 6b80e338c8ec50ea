package report

import (
	"io"
	"strings"

	"github.com/google/pprof/profile"

	"aviion/addr"
	"aviion/event"
	"aviion/internal/input"
	"aviion/trace"
)

// measure is something that a sample counts, and the name that pprof shows.
type measure struct {
	kind event.Kind
	name string
}

func measured() [4]measure {
	return [...]measure{{event.KindAccess, "accesses"}, {event.KindFill, "patc_fills"}, {event.KindFault, "faults"}, {event.KindInstruction, "instructions"}}
}

// measures has a count for each measure.
type measures [4]int64

// maxPaths bounds the tree of calls. Past it, a new path is charged to its caller's.
const maxPaths = 1 << 20

// node is a node of the call tree: a PC, reached through the calls of its
// parent.
type node struct {
	parent   int // 0 for none
	pid      int
	pc       addr.Logical
	function string
}

type profiler struct {
	out     io.Writer
	program string
	calls   calls
	nodes   []node
	values  []measures // by node
	index   map[node]int
	// pending holds the counts for the instruction whose line comes next.
	pending      measures
	instructions bool // the trace has them
}

// Profile writes an exact profile in pprof's format: every instruction, access, PATC
// fill and fault, with its stack of calls. A trace with no instructions gives no stacks.
func Profile(w io.Writer, h *trace.Header) Report {
	p := &profiler{
		out: w, program: programName(h), nodes: []node{{}}, values: []measures{{}}, index: map[node]int{},
		instructions: h.Kinds&event.KindInstruction != 0,
	}
	p.calls = calls{stacks: map[thread]*stack{}, enter: p.enter, leave: func(thread, *stack) {}}
	return p
}

func (p *profiler) enter(t thread, s *stack) {
	if n := len(s.frames); n > 1 {
		caller, callee := s.frames[n-2], &s.frames[n-1]
		callee.node = p.find(node{caller.node, t.pid, callee.site, caller.function})
	}
}

func (p *profiler) find(s node) int {
	i, known := p.index[s]
	if !known && len(p.nodes) >= maxPaths {
		return s.parent
	} else if !known {
		i, s.function = len(p.nodes), strings.Clone(s.function)
		p.nodes, p.values, p.index[s] = append(p.nodes, s), append(p.values, measures{}), i
	}
	return i
}

func (p *profiler) Add(r *trace.Record) error {
	counts := false
	for i, m := range measured() {
		if r.Kind == m.kind {
			p.pending[i], counts = p.pending[i]+1, true
		}
	}
	place, placed := r.Place()
	at := node{pid: r.PID, pc: place.PC, function: function(place.Symbol)}
	if s := p.calls.follow(r, place); s != nil {
		top := s.frames[len(s.frames)-1]
		at.parent, at.function = top.node, top.function
	} else if !counts || !placed || p.instructions && r.Kind != event.KindFault {
		return nil
	} else if at.function == "" {
		at.function = place.PC.String()
	}
	i := p.find(at)
	for m, n := range p.pending {
		p.values[i][m] += n
	}
	p.pending = measures{}
	return nil
}

func (p *profiler) Finish() error {
	mapping := &profile.Mapping{ID: 1, Limit: 1 << 32, File: p.program, HasFunctions: true}
	out := &profile.Profile{Mapping: []*profile.Mapping{mapping}, DefaultSampleType: "faults"}
	if p.instructions {
		out.DefaultSampleType = "instructions"
	}
	for _, m := range measured() {
		out.SampleType = append(out.SampleType, &profile.ValueType{Type: m.name, Unit: "count"})
	}
	functions, locations := map[string]*profile.Function{}, map[node]*profile.Location{}
	locate := func(s node) *profile.Location {
		if functions[s.function] == nil {
			f := &profile.Function{ID: uint64(len(out.Function) + 1), Name: input.Printable(s.function)}
			functions[s.function], out.Function = f, append(out.Function, f)
		}
		s.parent, s.pid = 0, 0
		if locations[s] == nil {
			l := &profile.Location{ID: uint64(len(out.Location) + 1), Mapping: mapping, Address: uint64(s.pc), Line: []profile.Line{{Function: functions[s.function]}}}
			locations[s], out.Location = l, append(out.Location, l)
		}
		return locations[s]
	}
	for i := 1; i < len(p.nodes); i++ {
		if p.values[i] == (measures{}) {
			continue
		}
		sample := &profile.Sample{Value: p.values[i][:], NumLabel: map[string][]int64{"pid": {int64(p.nodes[i].pid)}}}
		for at := i; at != 0; at = p.nodes[at].parent {
			sample.Location = append(sample.Location, locate(p.nodes[at]))
		}
		out.Sample = append(out.Sample, sample)
	}
	return out.Write(p.out)
}
