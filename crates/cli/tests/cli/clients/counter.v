// Counts from 0 to 9 and wraps, and keeps a log in memory. The claim holds if BOUND is 10.
module counter(input clock, input enable, output [3:0] logged);
    reg [3:0] count = 0;
    reg [3:0] log [0:3];
    always @(posedge clock) if (enable) begin
        count <= count == 9 ? 0 : count + 1;
        log[count[1:0]] <= count;
    end
    assign logged = log[0];
    always @* assert (count < `BOUND);
endmodule
