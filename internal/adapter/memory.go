package adapter

import (
	"encoding/base64"
	"fmt"

	"github.com/google/go-dap"

	"aviion/addr"
	"aviion/debug"
	"aviion/internal/input"
)

// The most that one request may ask for.
const maxBytes, maxInstructions = 1 << 20, 1 << 14

// memoryReference returns a bare address, as clients do arithmetic on it, and remembers its space.
func (s *server) memoryReference(p debug.Place) string {
	if s.places == nil {
		s.places = map[uint32]debug.Place{}
	}
	s.places[p.Address] = p
	return hex(p.Address)
}

func (s *server) placeOf(reference string, offset int) (debug.Place, error) {
	address, err := input.Number(reference, 32)
	if err != nil {
		return debug.Place{}, fmt.Errorf("%.40q is not an address", reference)
	}
	p := s.places[uint32(address)]
	p.Address = uint32(address)
	p = s.d.Resolve(p)
	p.Address += uint32(offset)
	return p, nil
}

func (s *server) readMemory(a dap.ReadMemoryArguments) (dap.ResponseMessage, error) {
	at, err := s.placeOf(a.MemoryReference, a.Offset)
	if err != nil {
		return nil, err
	}
	count := min(max(a.Count, 0), maxBytes)
	data, err := s.d.Read(at, uint32(count))
	body := dap.ReadMemoryResponseBody{Address: hex(at.Address), Data: base64.StdEncoding.EncodeToString(data)}
	if err != nil { // the client asks again after the page
		end := int(at.Address) + len(data)
		body.UnreadableBytes = min(count-len(data), addr.PageSize-end%addr.PageSize)
	}
	return &dap.ReadMemoryResponse{Body: body}, nil
}

func (s *server) writeMemory(a dap.WriteMemoryArguments) (dap.ResponseMessage, error) {
	at, err := s.placeOf(a.MemoryReference, a.Offset)
	if err != nil {
		return nil, err
	}
	data, err := base64.StdEncoding.DecodeString(a.Data)
	if err != nil {
		return nil, fmt.Errorf("the data is not in base64: %w", err)
	}
	return &dap.WriteMemoryResponse{Body: dap.WriteMemoryResponseBody{BytesWritten: len(data)}}, s.d.Write(at, data)
}

func (s *server) disassemble(a dap.DisassembleArguments) (dap.ResponseMessage, error) {
	at, err := s.placeOf(a.MemoryReference, a.Offset+4*a.InstructionOffset)
	if err != nil {
		return nil, err
	} else if a.InstructionCount > maxInstructions {
		return nil, fmt.Errorf("no more than %d instructions can be disassembled at once", maxInstructions)
	}
	all := []dap.DisassembledInstruction{}
	for _, l := range s.d.Disassemble(at, a.InstructionCount) {
		in := dap.DisassembledInstruction{Address: hex(uint32(l.Address)), Instruction: "??", Symbol: l.Symbol}
		if l.Error == "" {
			in.Instruction, in.InstructionBytes = l.Text, fmt.Sprintf("%08x", l.Word)
			in.Location, in.Line = s.source(l.Source), s.clientLine(l.Source)
		}
		all = append(all, in)
	}
	return &dap.DisassembleResponse{Body: dap.DisassembleResponseBody{Instructions: all}}, nil
}
