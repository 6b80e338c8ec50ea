package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/event"
	"aviion/internal/input"
	"aviion/trace"
)

// tally counts things by name.
type tally map[string]*uint64

func (t tally) add(name string) {
	if t[name] == nil {
		t[strings.Clone(name)] = new(uint64)
	}
	*t[name]++
}

type page struct {
	pid        int
	supervisor bool
	address    addr.Logical
}

// unit is what one CMMU did.
type unit struct {
	via   tally // translations, counted by what resolved them
	pages map[page]uint64
}

type summary struct {
	out    io.Writer
	top    int
	asJSON bool

	first, last uint64
	code, data  unit

	kinds, faults, exceptions, syscalls, vmCalls, paging, functions tally
}

// Summary counts what happened, and lists the top few of each sort, as text or as
// one JSON object.
func Summary(w io.Writer, top int, asJSON bool) Report {
	return &summary{
		out: w, top: max(top, 0), asJSON: asJSON, code: unit{tally{}, map[page]uint64{}}, data: unit{tally{}, map[page]uint64{}},
		kinds: tally{}, faults: tally{}, exceptions: tally{}, syscalls: tally{}, vmCalls: tally{}, paging: tally{}, functions: tally{},
	}
}

func (s *summary) Add(r *trace.Record) error {
	s.last = r.Count
	if len(s.kinds) == 0 {
		s.first = r.Count
	}
	s.kinds.add(r.Name)
	switch f := r.Fields; r.Kind {
	case event.KindInstruction:
		place, _ := r.Place()
		s.code.add(r, place.PC)
		s.functions.add(cmp.Or(function(place.Symbol), "(no symbol)"))
	case event.KindAccess:
		s.data.add(r, addr.Logical(f.Number("address")))
	case event.KindFault:
		s.faults.add(f.Get("unit") + " " + f.Get("code"))
	case event.KindException:
		s.exceptions.add(m88k.Vector(f.Number("vector")).String())
	case event.KindSyscall:
		if f.Get("outcome") != event.Blocked.String() {
			s.syscalls.add(f.Get("name"))
		}
	case event.KindVMCall:
		s.vmCalls.add(f.Get("name"))
	case event.KindPaging:
		s.paging.add(f.Get("action"))
	}
	return nil
}

func (u *unit) add(r *trace.Record, a addr.Logical) {
	u.via.add(r.Fields.Get("via"))
	u.pages[page{r.PID, r.Fields.Get("space") == addr.Supervisor.String(), a.Page()}]++
}

type row struct {
	Name  string `json:"name"`
	Count uint64 `json:"count"`
}

type table struct {
	title string
	Total uint64 `json:"total"`
	Rows  []row  `json:"top"`
}

func (t tally) table(title string, top int) table {
	out := table{title: title, Rows: []row{}}
	for name, n := range t {
		out.Total, out.Rows = out.Total+*n, append(out.Rows, row{input.Printable(name), *n})
	}
	slices.SortFunc(out.Rows, func(a, b row) int { return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.Name, b.Name)) })
	out.Rows = out.Rows[:min(len(out.Rows), top)]
	return out
}

func (u *unit) pageTally() tally {
	t := tally{}
	for p, n := range u.pages {
		space := addr.User
		if p.supervisor {
			space = addr.Supervisor
		}
		t[fmt.Sprintf("%v %v, process %d", p.address, space, p.pid)] = new(n)
	}
	return t
}

// patc holds the PATC's hits and misses, for the successful translations that
// reached it.
type patc struct {
	Hits   uint64  `json:"hits"`
	Misses uint64  `json:"misses"`
	Rate   float64 `json:"hit_rate"`
}

func (u *unit) patc() patc {
	count := func(via event.Via) uint64 { return *cmp.Or(u.via[via.String()], new(uint64)) }
	p := patc{Hits: count(event.ViaPATC), Misses: count(event.ViaSearch)}
	p.Rate = float64(p.Hits) / float64(max(p.Hits+p.Misses, 1))
	return p
}

func (p patc) String() string {
	if p.Hits+p.Misses == 0 {
		return "none in the trace went through the PATC"
	}
	return fmt.Sprintf("%.3f%% (%d hits, %d misses)", 100*p.Rate, p.Hits, p.Misses)
}

func (s *summary) Finish() error {
	const all = 1 << 10
	tables := []table{
		s.kinds.table("events", all), s.faults.table("faults", all), s.exceptions.table("exceptions", s.top),
		s.syscalls.table("system calls", s.top), s.vmCalls.table("vm calls", all), s.paging.table("paging", all),
		s.code.pageTally().table("busiest code pages", s.top), s.data.pageTally().table("busiest data pages", s.top),
		s.functions.table("busiest functions", s.top),
	}
	if s.asJSON {
		object := map[string]any{"first": s.first, "last": s.last, "code_patc": s.code.patc(), "data_patc": s.data.patc()}
		for _, t := range tables {
			object[strings.ReplaceAll(t.title, " ", "_")] = t
		}
		return json.NewEncoder(s.out).Encode(object)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "instructions %d to %d\n", s.first, s.last)
	fmt.Fprintf(&text, "PATC hit rate, fetches: %v\nPATC hit rate, data:    %v\n", s.code.patc(), s.data.patc())
	for _, t := range tables {
		fmt.Fprintf(&text, "\n%s: %d\n", t.title, t.Total)
		w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', tabwriter.AlignRight)
		for _, r := range t.Rows {
			fmt.Fprintf(w, "%d\t%.1f%%\t  %s\n", r.Count, 100*float64(r.Count)/float64(t.Total), r.Name)
		}
		w.Flush()
	}
	_, err := io.WriteString(s.out, text.String())
	return err
}
