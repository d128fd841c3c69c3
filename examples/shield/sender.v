// The design to be shielded. It sends whenever it has a word and sees room in the buffer.
// Its bug: it forgets the words that are still on their way there.
module sender(input have_word, input [2:0] level, output send);
  assign send = have_word && level < 4;
endmodule
