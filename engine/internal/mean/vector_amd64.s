#include "textflag.h"

// Each loop takes a positive multiple of four elements, and does to each just what the Go
// loop of the same name does. None fuses a product with a sum.

// func addScaledAVX(dst *float64, k float64, a *float64, n int)
TEXT ·addScaledAVX(SB), NOSPLIT, $0-32
	MOVQ         dst+0(FP), DI
	VBROADCASTSD k+8(FP), Y0
	MOVQ         a+16(FP), SI
	MOVQ         n+24(FP), CX
	XORQ         AX, AX

loop:
	VMULPD  (SI)(AX*8), Y0, Y1
	VADDPD  (DI)(AX*8), Y1, Y1
	VMOVUPD Y1, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET

// func addProductAVX(dst *float64, k float64, a, b *float64, n int)
TEXT ·addProductAVX(SB), NOSPLIT, $0-40
	MOVQ         dst+0(FP), DI
	VBROADCASTSD k+8(FP), Y0
	MOVQ         a+16(FP), SI
	MOVQ         b+24(FP), DX
	MOVQ         n+32(FP), CX
	XORQ         AX, AX

loop:
	VMULPD  (SI)(AX*8), Y0, Y1
	VMULPD  (DX)(AX*8), Y1, Y1
	VADDPD  (DI)(AX*8), Y1, Y1
	VMOVUPD Y1, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET

// func largestAVX(most *[4]float64, a *float64, n int)
TEXT ·largestAVX(SB), NOSPLIT, $0-24
	MOVQ    most+0(FP), DI
	MOVQ    a+8(FP), SI
	MOVQ    n+16(FP), CX
	VMOVUPD (DI), Y0
	VPCMPEQQ Y2, Y2, Y2
	VPSRLQ  $1, Y2, Y2     // all but the sign
	XORQ    AX, AX

loop:
	VANDPD  (SI)(AX*8), Y2, Y1
	VMAXPD  Y0, Y1, Y0 // keeps Y0 if Y1 is NaN
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop
	VMOVUPD Y0, (DI)
	VZEROUPPER
	RET

// func harmlessAVX(after, one, two *float64, bound, floor float64, n int) int
TEXT ·harmlessAVX(SB), NOSPLIT, $0-56
	MOVQ         after+0(FP), DI
	MOVQ         one+8(FP), SI
	MOVQ         two+16(FP), DX
	VBROADCASTSD bound+24(FP), Y3
	VBROADCASTSD floor+32(FP), Y4
	MOVQ         n+40(FP), CX
	VPCMPEQQ     Y2, Y2, Y2
	VPSRLQ       $1, Y2, Y2       // all but the sign
	XORQ         AX, AX

loop:
	VMOVUPD   (DI)(AX*8), Y0
	VSUBPD    Y0, Y0, Y1         // 0 if it is finite, and otherwise NaN
	VCMPPD    $0x1d, Y1, Y0, Y5  // after >= that
	VADDPD    Y4, Y0, Y0
	VMULPD    Y3, Y0, Y0
	VANDPD    (SI)(AX*8), Y2, Y1
	VCMPPD    $0x1d, Y1, Y0, Y6  // the limit >= |one|
	VANDPD    Y6, Y5, Y5
	VANDPD    (DX)(AX*8), Y2, Y1
	VCMPPD    $0x1d, Y1, Y0, Y6  // the limit >= |two|
	VANDPD    Y6, Y5, Y5
	VMOVMSKPD Y5, BX
	CMPL      BX, $15
	JNE       done
	ADDQ      $4, AX
	CMPQ      AX, CX
	JLT       loop

done:
	MOVQ AX, ret+48(FP)
	VZEROUPPER
	RET
