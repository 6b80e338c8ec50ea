package debuginfo

import (
	"debug/dwarf"
	"encoding/binary"
	"errors"
	"fmt"
)

// ErrOptimisedOut is for a variable whose value is nowhere.
var ErrOptimisedOut = errors.New("the value has been optimised out")

// Frame gives the state that a variable's location may depend on.
type Frame interface {
	// Register returns false if the register's value in this frame is not known.
	Register(n uint8) (uint32, bool)
	Word(address uint32) (uint32, error)
}

// Location is where a variable is: at an address, or in one or more registers.
type Location struct {
	Address    uint32
	Register   uint8
	InRegister bool
	// InFrame says that it lasts only until its function returns.
	InFrame bool
}

// The operations of a location expression that compilers for the 88000 use.
const (
	opAddress, opDeref, opPlusConstant      = 0x03, 0x06, 0x23
	opRegister0, opBaseRegister0, registers = 0x50, 0x70, 32
	opFrameBase, opPiece                    = 0x91, 0x93
)

// Locate returns where a Variable or a Parameter is.
func (s Symbol) Locate(f Frame) (Location, error) { return s.locate(s.node, dwarf.AttrLocation, f) }

func (s Symbol) locate(n *node, name dwarf.Attr, f Frame) (l Location, err error) {
	code, _ := n.Val(name).([]byte)
	if len(code) == 0 {
		return l, ErrOptimisedOut
	}
	for len(code) > 0 && err == nil {
		op := code[0]
		code = code[1:]
		switch {
		case op == opAddress && len(code) >= 4:
			l.Address, code = binary.BigEndian.Uint32(code)+s.bias, code[4:]
		case op == opDeref:
			l.Address, err = f.Word(l.Address)
		case op == opPlusConstant:
			l.Address += leb128(&code, false)
		case op >= opRegister0 && op < opRegister0+registers:
			l = Location{Register: op - opRegister0, InRegister: true, InFrame: true}
		case op >= opBaseRegister0 && op < opBaseRegister0+registers:
			l.Address, err = register(f, op-opBaseRegister0)
			l.Address, l.InFrame = l.Address+leb128(&code, true), true
		case op == opFrameBase && name == dwarf.AttrLocation:
			l.Address, err = s.frameBase(f)
			l.Address, l.InFrame = l.Address+leb128(&code, true), true
		case op == opPiece && l.InRegister: // the other pieces are in the registers that follow
			return l, nil
		default:
			err = fmt.Errorf("its location uses the DWARF operation %#x, which is not supported", op)
		}
	}
	return l, err
}

func (s Symbol) frameBase(f Frame) (uint32, error) {
	function := s.node
	for function.parent != nil && function.Tag != dwarf.TagSubprogram {
		function = function.parent
	}
	base, err := s.locate(function, dwarf.AttrFrameBase, f)
	if base.InRegister {
		return register(f, base.Register)
	}
	return base.Address, err
}

func register(f Frame, n uint8) (uint32, error) {
	value, known := f.Register(n)
	if !known {
		return 0, ErrOptimisedOut
	}
	return value, nil
}

// leb128 takes a number of variable length from the start of code.
func leb128(code *[]byte, signed bool) (value uint32) {
	for shift := 0; len(*code) > 0; shift += 7 {
		b := (*code)[0]
		value, *code = value|uint32(b&0x7f)<<shift, (*code)[1:]
		if b < 0x80 {
			if signed && b&0x40 != 0 {
				value |= ^uint32(0) << (shift + 7)
			}
			break
		}
	}
	return value
}
