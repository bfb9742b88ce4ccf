(defsystem "tally"
  :depends-on ("alexandria" "cl-ppcre" "split-sequence")
  :components ((:file "tally"))
  :entry-point "tally:main")
