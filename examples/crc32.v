// Try: press Ctrl+. on the call of `after_word` and choose "Flatten XOR logic".
// The loop is 32 steps of one bit each, in a chain; as one matrix it is six XORs deep.
module crc32 (
    input  wire        clk,
    input  wire        rst,
    input  wire        valid,
    input  wire [31:0] data,  // the earliest byte in the low bits
    output wire [31:0] crc
);
    reg [31:0] state;

    // Ethernet's polynomial, least significant bit first.
    function [31:0] after_word(input [31:0] start, input [31:0] word);
        integer n;
        begin
            after_word = start;
            for (n = 0; n < 32; n = n + 1)
                after_word = (after_word >> 1) ^ (after_word[0] != word[n] ? 32'hedb88320 : 32'h0);
        end
    endfunction

    always @(posedge clk)
        if (rst)        state <= 32'hffffffff;
        else if (valid) state <= after_word(state, data);

    assign crc = ~state;
endmodule
