/* The routines of DG/UX's memory_allocation(3K), bound by name when a driver is loaded. The values are ours. */
#ifndef AVIION_I_VM_H
#define AVIION_I_VM_H

typedef unsigned int status_type;

#define VM_BYTE_ALIGNED 1
#define VM_WORD_ALIGNED 4
#define VM_DOUBLE_WORD_ALIGNED 8
#define VM_DEFAULT_ALIGNMENT 8
#define VM_PAGE_ALIGNED 4096
#define VM_DEFAULT_ALIGNMENT_NO_PAGE_CROSS 0x80000008
#define VM_INVALID_MEMORY_PTR ((void *)0xffffffff)
#define VM_INVALID_PHYSICAL_ADDRESS 0xffffffff

#define SC_NO_ACCESS 0
#define SC_READ_ACCESS 1
#define SC_WRITE_ACCESS 2
#define SC_EXECUTE_ACCESS 4
#define SC_ACCESS_MODE_MASK 7

#define VM_MMAP_IS_KERNEL_ADDRESS_SPACE_MASK 1
#define VM_MUNMAP_IS_KERNEL_ADDRESS_SPACE_MASK 1
#define VM_MMAP_WRITE_THROUGH_MASK 2

#define OK 0
#define VM_EFAULT_INVALID_ADDRESS 0x80010001
#define VM_STATUS_PROCESS_HAS_NO_VM 0x80010002
#define VM_EFAULT_ACCESS_DENIED 0x80010003
#define VM_EFAULT_UNWIRE_AND_VALIDATE_REGIONS 0x80010004
#define VM_EIO_PAGE_IN_FAILED 0x80010005
#define VM_EINVAL_MMAP_UNSUPPORTED 0x80010010
#define VM_EINVAL_MMAP_BYTES_NOT_MULTIPLE 0x80010011
#define VM_EINVAL_MMAP_BAD_ADDR_BOUNDARY 0x80010012
#define VM_EINVAL_MMAP_SPACE_UNALLOCATED 0x80010013
#define VM_EINVAL_MMAP_ADDRESS_NOT_DATA 0x80010014
#define VM_EINVAL_MMAP_BAD_REGION 0x80010015
#define VM_EINVAL_MMAP_ALREADY_MAPPED 0x80010016
#define VM_EINVAL_MUNMAP_BYTES_NOT_MULTIPLE 0x80010020
#define VM_EINVAL_MUNMAP_BAD_ADDR_BOUNDARY 0x80010021
#define VM_EINVAL_MUNMAP_BAD_REGION 0x80010022
#define VM_EINVAL_MUNMAP_DATA_NOT_MAPPED 0x80010023

void *vm_get_wired_memory(unsigned bytes, unsigned alignment);
void *vm_get_unwired_memory(unsigned bytes, unsigned alignment);
void *vm_perhaps_get_wired_memory(unsigned bytes, unsigned alignment);
void *vm_perhaps_get_unwired_memory(unsigned bytes, unsigned alignment);
void vm_release_wired_memory(void *memory, unsigned bytes);
void vm_release_unwired_memory(void *memory, unsigned bytes);

status_type vm_check_access_and_wire_memory(void *start, int is_user, unsigned bytes, int access_requested);
status_type vm_wire_memory(void *start, int is_user, unsigned bytes);
void vm_unwire_memory(void *start, int is_user, unsigned bytes);
void vm_mark_and_unwire_memory(void *start, int is_user, unsigned bytes, int access_performed);
void vm_mark_ref_and_unwire_memory(void *start, int is_user, unsigned bytes);
void vm_mark_mod_and_ref_and_unwire_memory(void *start, int is_user, unsigned bytes);

void vm_get_physical_byte_address(void *logical, int is_user, unsigned *physical);
status_type vm_map_physical_memory(void *logical, unsigned physical, unsigned bytes, unsigned access, int sharing, unsigned flags);
status_type vm_unmap_physical_memory(void *logical, unsigned bytes, unsigned flags);

void sc_panic(unsigned code);

/* Not in DG/UX: console output, and page_state for a kernel address (-1 where nothing is mapped). */
void aviion_console_write(const char *bytes, int count);
int aviion_page_state(void *logical);

#endif
