package adapter

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/google/go-dap"

	"aviion/debug"
	"aviion/internal/cexpr"
)

// The groups of breakpoints, besides one for each source file. A request replaces a whole group.
const (
	functionGroup    = "function breakpoint"
	instructionGroup = "instruction breakpoint"
	dataGroup        = "data breakpoint"
	exceptionGroup   = "exception"
)

// breakpoints are those that the client has set. Their IDs are the debugger's.
type breakpoints struct{ known []breakpoint }

type breakpoint struct {
	id      int
	group   string
	message string // a logpoint's
	pending bool   // as the client last heard
}

// wanted is a breakpoint that the client asks for.
type wanted struct {
	debug.Point
	hitCondition, message string
	err                   error // why it cannot be set
}

func (s *server) replace(group string, all []wanted) []dap.Breakpoint {
	s.known = slices.DeleteFunc(s.known, func(b breakpoint) bool {
		if b.group == group {
			_ = s.d.Delete(b.id) // the console may have deleted it already
		}
		return b.group == group
	})
	results := []dap.Breakpoint{}
	for _, w := range all {
		if w.err == nil {
			w.Ignore, w.err = hitsToIgnore(w.hitCondition)
		}
		if w.err == nil {
			w.Point, w.err = s.d.Add(w.Point)
		}
		if w.err != nil {
			results = append(results, dap.Breakpoint{Message: w.err.Error()})
			continue
		}
		s.known, results = append(s.known, breakpoint{w.ID, group, w.message, w.Pending}), append(results, s.describe(w.Point))
	}
	return results
}

func hitsToIgnore(condition string) (int, error) {
	n, err := strconv.Atoi(strings.TrimLeft(strings.TrimSpace(condition), ">= "))
	switch {
	case strings.TrimSpace(condition) == "":
		return 0, nil
	case err != nil || n < 0:
		return 0, errors.New("a hit count is N or >= N, to stop from hit N on, or > N")
	case strings.Contains(condition, ">") && !strings.Contains(condition, "="):
		return n, nil
	default:
		return max(n-1, 0), nil
	}
}

func (s *server) describe(p debug.Point) dap.Breakpoint {
	b := dap.Breakpoint{Id: p.ID, Verified: !p.Pending}
	if p.Pending {
		b.Message = "No code that is loaded has this location yet."
	} else if p.Kind == debug.Break {
		b.InstructionReference, b.Source, b.Line = hex(p.At.Address), s.source(p.Source), s.clientLine(p.Source)
	}
	return b
}

// updateBreakpoints tells the client of those that have been resolved, or are pending again.
func (s *server) updateBreakpoints() {
	for _, p := range s.d.Points() {
		if b := s.find(p.ID); b != nil && b.pending != p.Pending {
			b.pending = p.Pending
			s.notify("breakpoint", &dap.BreakpointEvent{Body: dap.BreakpointEventBody{Reason: "changed", Breakpoint: s.describe(p)}})
		}
	}
}

func (all *breakpoints) find(id int) *breakpoint {
	if i := slices.IndexFunc(all.known, func(b breakpoint) bool { return b.id == id }); i >= 0 {
		return &all.known[i]
	}
	return nil
}

func (all *breakpoints) reasonFor(hit debug.Report) string {
	switch b := all.find(hit.Point); {
	case hit.Kind == debug.Catch:
		return exceptionGroup
	case hit.Kind != debug.Break:
		return dataGroup
	case b != nil && (b.group == functionGroup || b.group == instructionGroup):
		return b.group
	default:
		return "breakpoint"
	}
}

// log prints the messages of a stop's logpoints, and reports whether those are all that it hit.
func (s *server) log(stop debug.Stop) (only bool) {
	only = len(stop.Hits) > 0
	for _, hit := range stop.Hits {
		b := s.find(hit.Point)
		if b == nil || b.message == "" {
			only = false
			continue
		}
		s.print("console", regexp.MustCompile(`\{[^{}]*\}`).ReplaceAllStringFunc(b.message, func(braced string) string {
			v, err := s.d.SelectedFrame().Value(strings.Trim(braced, "{}"))
			if err != nil {
				return "<error: " + err.Error() + ">"
			}
			return cexpr.Style{}.Format(v)
		})+"\n")
	}
	return only
}

// recordedName returns the name that debug information has for one of the client's files.
func (s *server) recordedName(source dap.Source) string {
	if n := source.SourceReference; n > 0 && n <= len(s.sources) {
		return s.sources[n-1]
	} else if source.Path == "" {
		return source.Name
	}
	// The file may have moved since it was compiled, or be reached through a link.
	if want, err := os.Stat(source.Path); err == nil {
		for _, name := range s.d.SourceFiles() {
			if filepath.Base(name) != filepath.Base(source.Path) {
				continue
			}
			file, _ := s.d.ReadSource(name)
			if got, err := os.Stat(file.Path); err == nil && os.SameFile(got, want) {
				return name
			}
		}
	}
	return filepath.ToSlash(source.Path)
}

func (s *server) setSourceBreakpoints(a dap.SetBreakpointsArguments) dap.ResponseMessage {
	var all []wanted
	name := s.recordedName(a.Source)
	for _, b := range a.Breakpoints {
		spec := fmt.Sprint(name, ":", b.Line+1-origin(s.client.LinesStartAt1))
		all = append(all, wanted{Point: debug.Point{Spec: spec, Pending: true, Condition: b.Condition}, hitCondition: b.HitCondition, message: b.LogMessage})
	}
	group := fmt.Sprint("file ", a.Source.SourceReference, cmp.Or(a.Source.Path, a.Source.Name))
	return &dap.SetBreakpointsResponse{Body: dap.SetBreakpointsResponseBody{Breakpoints: s.replace(group, all)}}
}

func (s *server) setFunctionBreakpoints(a dap.SetFunctionBreakpointsArguments) dap.ResponseMessage {
	var all []wanted
	for _, b := range a.Breakpoints {
		w := wanted{Point: debug.Point{Spec: strings.TrimSpace(b.Name), Pending: true, Condition: b.Condition}, hitCondition: b.HitCondition}
		if w.Spec == "" {
			w.err = errors.New("the function's name is missing")
		}
		all = append(all, w)
	}
	return &dap.SetFunctionBreakpointsResponse{Body: dap.SetFunctionBreakpointsResponseBody{Breakpoints: s.replace(functionGroup, all)}}
}

func (s *server) setInstructionBreakpoints(a dap.SetInstructionBreakpointsArguments) dap.ResponseMessage {
	var all []wanted
	for _, b := range a.Breakpoints {
		at, err := s.placeOf(b.InstructionReference, b.Offset)
		all = append(all, wanted{Point: debug.Point{At: debug.Place{Address: at.Address}, Condition: b.Condition}, hitCondition: b.HitCondition, err: err})
	}
	return &dap.SetInstructionBreakpointsResponse{Body: dap.SetInstructionBreakpointsResponseBody{Breakpoints: s.replace(instructionGroup, all)}}
}

func exceptionFilters() (filters []dap.ExceptionBreakpointsFilter) {
	for _, c := range debug.Catches() {
		f := dap.ExceptionBreakpointsFilter{Filter: c.Name, Label: c.Name, Description: "Stop when " + c.About, SupportsCondition: true, ConditionDescription: "An expression"}
		if c.Narrowed != "" {
			f.ConditionDescription = fmt.Sprintf("Each %s to stop for, with spaces between, and perhaps if CONDITION", c.Narrowed)
		}
		filters = append(filters, f)
	}
	return filters
}

func (s *server) setExceptionBreakpoints(a dap.SetExceptionBreakpointsArguments) dap.ResponseMessage {
	var all []wanted
	for _, name := range a.Filters {
		all = append(all, wanted{Point: debug.Point{Kind: debug.Catch, Event: name}})
	}
	for _, option := range a.FilterOptions {
		p := debug.Point{Kind: debug.Catch, Event: option.FilterId, Condition: option.Condition}
		if len(s.d.CatchNames(p.Event)) > 0 {
			names, condition, _ := strings.Cut(" "+p.Condition, " if ")
			p.Names, p.Condition = strings.Fields(strings.ReplaceAll(names, ",", " ")), strings.TrimSpace(condition)
		}
		all = append(all, wanted{Point: p})
	}
	return &dap.SetExceptionBreakpointsResponse{Body: dap.SetExceptionBreakpointsResponseBody{Breakpoints: s.replace(exceptionGroup, all)}}
}

// dataID is the format of a data breakpoint's ID: its address, length, space and process.
const dataID = "%d %d %d %d"

func (s *server) dataBreakpointInfo(a dap.DataBreakpointInfoArguments) dap.ResponseMessage {
	var body dap.DataBreakpointInfoResponseBody
	item, err := s.itemNamed(a.VariablesReference, a.Name, a.FrameId)
	switch {
	case err != nil:
		body.Description = err.Error()
	case item.watch.length == 0:
		body.Description = "Only an object in memory can be watched."
	default:
		at := item.watch.at
		body.DataId, body.Description = fmt.Sprintf(dataID, at.Address, item.watch.length, uint8(at.Space), at.PID), cmp.Or(item.expression, item.name)
		body.AccessTypes = []dap.DataBreakpointAccessType{"write", "read", "readWrite"}
	}
	return &dap.DataBreakpointInfoResponse{Body: body}
}

func (s *server) setDataBreakpoints(a dap.SetDataBreakpointsArguments) dap.ResponseMessage {
	kinds := map[dap.DataBreakpointAccessType]debug.PointKind{"read": debug.WatchRead, "readWrite": debug.WatchAccess}
	var all []wanted
	for _, b := range a.Breakpoints {
		w := wanted{Point: debug.Point{Kind: cmp.Or(kinds[b.AccessType], debug.WatchWrite), Condition: b.Condition}, hitCondition: b.HitCondition}
		if _, err := fmt.Sscanf(b.DataId, dataID, &w.At.Address, &w.Length, &w.At.Space, &w.At.PID); err != nil || w.At.Space > debug.Physical {
			w.err = fmt.Errorf("%.40q is not a data breakpoint's ID", b.DataId)
		}
		all = append(all, w)
	}
	return &dap.SetDataBreakpointsResponse{Body: dap.SetDataBreakpointsResponseBody{Breakpoints: s.replace(dataGroup, all)}}
}
