/* The devices of "aviion run": see docs/reference/devices.md. */
#ifndef AVIION_DEVICES_H
#define AVIION_DEVICES_H

#include "transfer_board.h"

/* The frame buffer, which is also /dev/fb. The palette is 256 words of 0x00RRGGBB. */
#define FB_BASE 0x80000000
#define FB_WIDTH 640
#define FB_HEIGHT 480
#define FB_PALETTE 0x4b000
#define FB_SIZE 0x4c000

/* The DUART. Each register is the low byte of a word; channel B's are 0x20 higher. */
#define DUART_BASE 0xfff82000
#define DUART_SOURCE 17
#define DUART_MODE 0x00
#define DUART_STATUS 0x04
#define DUART_COMMAND 0x08
#define DUART_DATA 0x0c
#define DUART_INTERRUPTS 0x14

/* The interrupt controller. A driver may raise and clear sources 0 and 1 for itself. */
#define IRQ_BASE 0xfff84000
#define IRQ_STATUS 0x40
#define IRQ_SET_SOFTWARE 0x80
#define IRQ_CLEAR_SOFTWARE 0x84

/* The data CMMU, for --cache. A command in the SCR is for the physical page in the SAR. */
#define DATA_CMMU 0xfff00000
#define CMMU_SCR 0x004
#define CMMU_SAR 0x00c
#define CMMU_SCTR 0x104
#define SCR_COPY_BACK_PAGE 0x19
#define SCR_COPY_BACK_AND_INVALIDATE_PAGE 0x1d
#define SCTR_SNOOP 0x4000

#endif
