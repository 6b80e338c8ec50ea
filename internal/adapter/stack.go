package adapter

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/google/go-dap"

	"aviion/debug"
)

// references are the things that the client knows by number. They last until the machine moves.
type references struct {
	frames     []frame                // by ID less 1
	containers []container            // by variablesReference less 1
	places     map[uint32]debug.Place // the space of each address that has been given out
	// consoleFrame is the frame that came with the console's last command.
	consoleFrame int
}

type frame struct{ processor, pid, level int }

func hex(word uint32) string { return fmt.Sprintf("0x%08x", word) }

// origin returns the number of a client's first line or column.
func origin(startsAt1 bool) int {
	if startsAt1 {
		return 1
	}
	return 0
}

func (s *server) clientLine(l debug.SourceLine) int {
	return max(l.Number-1+origin(s.client.LinesStartAt1), 0)
}

// source describes a line's file. The client reads one that is on the host itself, and
// asks for any other.
func (s *server) source(l debug.SourceLine) *dap.Source {
	if l.Number == 0 {
		return nil
	}
	source := &dap.Source{Name: path.Base(l.File)}
	switch file, err := s.d.ReadSource(l.File); {
	case err != nil:
		source.PresentationHint, source.Origin = "deemphasize", "not found"
	case file.Path != "":
		source.Path = file.Path
	default:
		if !slices.Contains(s.sources, l.File) {
			s.sources = append(s.sources, l.File)
		}
		source.SourceReference, source.Origin = slices.Index(s.sources, l.File)+1, "built in"
	}
	return source
}

func (s *server) sourceText(a dap.SourceArguments) (dap.ResponseMessage, error) {
	source := *cmp.Or(a.Source, &dap.Source{})
	source.SourceReference = cmp.Or(source.SourceReference, a.SourceReference)
	if n := source.SourceReference; n < 1 || n > len(s.sources) {
		return nil, errors.New("the source file cannot be found; the directory command says where to look")
	}
	file, err := s.d.ReadSource(s.recordedName(source))
	return &dap.SourceResponse{Body: dap.SourceResponseBody{Content: strings.Join(file.Lines, "\n") + "\n"}}, err
}

func (s *server) stackTrace(a dap.StackTraceArguments) (dap.ResponseMessage, error) {
	var stack []debug.StackFrame
	var err error
	top := s.frameOf(a.ThreadId, 0)
	s.d.Inspect(top.processor, func() { stack, err = s.d.Stack(top.pid) })
	body := dap.StackTraceResponseBody{StackFrames: []dap.StackFrame{}, TotalFrames: len(stack)}
	for level, f := range stack {
		if level < a.StartFrame || a.Levels > 0 && level >= a.StartFrame+a.Levels {
			continue
		}
		s.frames = append(s.frames, s.frameOf(a.ThreadId, level))
		described := dap.StackFrame{
			Id: len(s.frames), Name: cmp.Or(f.Function(), f.Address.String()), Source: s.source(f.Source), Line: s.clientLine(f.Source),
			InstructionPointerReference: s.memoryReference(debug.Place{Address: uint32(f.Address), Space: debug.User + debug.Space(f.Space), PID: f.PID}),
		}
		if described.Source == nil {
			described.PresentationHint = "subtle"
		} else {
			described.Column = origin(s.client.ColumnsStartAt1)
		}
		body.StackFrames = append(body.StackFrames, described)
	}
	return &dap.StackTraceResponse{Body: body}, err
}

// selectFrame makes a frame the one that the console's commands use, and returns it. ID 0 keeps the selection.
func (s *server) selectFrame(id int) (debug.StackFrame, error) {
	if id < 0 || id > len(s.frames) {
		return debug.StackFrame{}, errors.New("that stack frame is out of date")
	} else if id > 0 {
		if err := s.selectIn(s.frames[id-1]); err != nil {
			return debug.StackFrame{}, err
		}
	}
	return s.d.SelectedFrame(), nil
}
