// Try: press Ctrl+. on a line of logic and choose "Unfold by 8", for a CRC that takes a byte a cycle.
// The loop is linear, so the eight steps become one layer of balanced XOR trees. "123456789" gives 059e.
module can_crc15 (
    input  wire        clk,
    input  wire        rst,
    input  wire        rx,
    output reg  [14:0] crc
);
    wire differs = rx ^ crc[14];

    always @(posedge clk)
        if (rst)          crc <= 15'h0;
        else if (differs) crc <= {crc[13:0], 1'b0} ^ 15'h4599;
        else              crc <= {crc[13:0], 1'b0};
endmodule
