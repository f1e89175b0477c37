#include "textflag.h"

// Both kernels keep a tile of six rows in registers, and use
//
//	AX      the present column of A's strip
//	R8-R12  the offsets from AX of rows 1 to 5
//	BX      the step to the next column
//	SI      the present row of the panel
//	CX      the depth that is left
//	DI, DX  the present row of C, and the step to the next
//	R13     the rows that are left to store
//
// A row that the strip lacks repeats row 0, and is not stored.

#define OFFSET(row, register) \
	IMUL3Q  $(8*row), R14, register; \
	CMPQ    R13, $row;               \
	CMOVQLE R15, register

#define SETUP \
	SHLQ $3, BX;    \
	SHLQ $3, DX;    \
	XORQ R15, R15;  \
	OFFSET(1, R8);  \
	OFFSET(2, R9);  \
	OFFSET(3, R10); \
	OFFSET(4, R11); \
	OFFSET(5, R12)

#define NEXTROW ADDQ DX, DI; DECQ R13; JZ done

#define ZERO2(a, b) VXORPD a, a, a; VXORPD b, b, b

#define MULTIPLY2(entry, a, b) \
	VBROADCASTSD entry, Y14;  \
	VFMADD231PD  Y12, Y14, a; \
	VFMADD231PD  Y13, Y14, b

#define STEP2(offset) \
	VMOVUPD offset(SI), Y12;          \
	VMOVUPD (offset+32)(SI), Y13;     \
	MULTIPLY2((AX), Y0, Y1);          \
	MULTIPLY2((AX)(R8*1), Y2, Y3);    \
	MULTIPLY2((AX)(R9*1), Y4, Y5);    \
	MULTIPLY2((AX)(R10*1), Y6, Y7);   \
	MULTIPLY2((AX)(R11*1), Y8, Y9);   \
	MULTIPLY2((AX)(R12*1), Y10, Y11); \
	ADDQ    BX, AX

#define STORE2(a, b) \
	VFMADD213PD (DI), Y14, a;   \
	VFMADD213PD 32(DI), Y14, b; \
	VMOVUPD     a, (DI);        \
	VMOVUPD     b, 32(DI);      \
	NEXTROW

#define MASKED(offset, mask, a) \
	VMASKMOVPD  offset(DI), mask, Y15; \
	VFMADD213PD Y15, Y14, a;           \
	VMASKMOVPD  a, mask, offset(DI)

#define STOREMASKED2(a, b) MASKED(0, Y12, a); MASKED(32, Y13, b); NEXTROW

// func addTileAVX2(rows, depth int, alpha float64, a *float64, rowStep, colStep int, panel, c *float64, ldc int, mask *int64)
TEXT ·addTileAVX2(SB), NOSPLIT, $0-80
	MOVQ rows+0(FP), R13
	MOVQ depth+8(FP), CX
	MOVQ a+24(FP), AX
	MOVQ rowStep+32(FP), R14
	MOVQ colStep+40(FP), BX
	MOVQ panel+48(FP), SI
	MOVQ c+56(FP), DI
	MOVQ ldc+64(FP), DX
	SETUP
	ZERO2(Y0, Y1)
	ZERO2(Y2, Y3)
	ZERO2(Y4, Y5)
	ZERO2(Y6, Y7)
	ZERO2(Y8, Y9)
	ZERO2(Y10, Y11)
	PCALIGN $32

loop:
	STEP2(0)
	ADDQ $64, SI
	DECQ CX
	JNZ  loop

	VBROADCASTSD alpha+16(FP), Y14
	MOVQ         mask+72(FP), AX
	CMPQ         56(AX), $0
	JEQ          partial
	STORE2(Y0, Y1)
	STORE2(Y2, Y3)
	STORE2(Y4, Y5)
	STORE2(Y6, Y7)
	STORE2(Y8, Y9)
	STORE2(Y10, Y11)

partial:
	VMOVUPD (AX), Y12
	VMOVUPD 32(AX), Y13
	STOREMASKED2(Y0, Y1)
	STOREMASKED2(Y2, Y3)
	STOREMASKED2(Y4, Y5)
	STOREMASKED2(Y6, Y7)
	STOREMASKED2(Y8, Y9)
	STOREMASKED2(Y10, Y11)

done:
	VZEROUPPER
	RET

// ZERO4 also asks for the row of C at R14, which is needed only after the loop.
#define ZERO4(a, b, c, d) \
	VPXORQ     a, a, a;  \
	VPXORQ     b, b, b;  \
	VPXORQ     c, c, c;  \
	VPXORQ     d, d, d;  \
	PREFETCHT0 (R14);    \
	PREFETCHT0 64(R14);  \
	PREFETCHT0 128(R14); \
	PREFETCHT0 192(R14); \
	ADDQ       DX, R14

#define MULTIPLY4(entry, a, b, c, d) \
	VBROADCASTSD entry, Z28;  \
	VFMADD231PD  Z24, Z28, a; \
	VFMADD231PD  Z25, Z28, b; \
	VFMADD231PD  Z26, Z28, c; \
	VFMADD231PD  Z27, Z28, d

#define STORE(offset, a) VFMADD213PD offset(DI), Z28, a; VMOVUPD a, offset(DI)

#define STORE4(a, b, c, d) STORE(0, a); STORE(64, b); STORE(128, c); STORE(192, d); NEXTROW

// func addTileAVX512(rows, depth int, alpha float64, a *float64, rowStep, colStep int, panel, c *float64, ldc int)
TEXT ·addTileAVX512(SB), NOSPLIT, $0-72
	MOVQ rows+0(FP), R13
	MOVQ depth+8(FP), CX
	MOVQ a+24(FP), AX
	MOVQ rowStep+32(FP), R14
	MOVQ colStep+40(FP), BX
	MOVQ panel+48(FP), SI
	MOVQ c+56(FP), DI
	MOVQ ldc+64(FP), DX
	SETUP
	MOVQ DI, R14
	ZERO4(Z0, Z1, Z2, Z3)
	ZERO4(Z4, Z5, Z6, Z7)
	ZERO4(Z8, Z9, Z10, Z11)
	ZERO4(Z12, Z13, Z14, Z15)
	ZERO4(Z16, Z17, Z18, Z19)
	ZERO4(Z20, Z21, Z22, Z23)
	PCALIGN $32

loop:
	VMOVUPD (SI), Z24
	VMOVUPD 64(SI), Z25
	VMOVUPD 128(SI), Z26
	VMOVUPD 192(SI), Z27
	MULTIPLY4((AX), Z0, Z1, Z2, Z3)
	MULTIPLY4((AX)(R8*1), Z4, Z5, Z6, Z7)
	MULTIPLY4((AX)(R9*1), Z8, Z9, Z10, Z11)
	MULTIPLY4((AX)(R10*1), Z12, Z13, Z14, Z15)
	MULTIPLY4((AX)(R11*1), Z16, Z17, Z18, Z19)
	MULTIPLY4((AX)(R12*1), Z20, Z21, Z22, Z23)
	ADDQ    BX, AX
	ADDQ    $256, SI
	DECQ    CX
	JNZ     loop

	VBROADCASTSD alpha+16(FP), Z28
	STORE4(Z0, Z1, Z2, Z3)
	STORE4(Z4, Z5, Z6, Z7)
	STORE4(Z8, Z9, Z10, Z11)
	STORE4(Z12, Z13, Z14, Z15)
	STORE4(Z16, Z17, Z18, Z19)
	STORE4(Z20, Z21, Z22, Z23)

done:
	VZEROUPPER
	RET
