(defsystem "digits"
  :description "A tool on three of Debian's libraries, whose size and start are measured."
  :depends-on ("alexandria" "cl-ppcre" "split-sequence")
  :components ((:file "digits"))
  :entry-point "digits:main")
