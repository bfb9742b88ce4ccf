;;; Layouts. The type of the record that holds a structure, an instance or a condition is a layout, itself a record.

;; Defines a reader and a writer for each slot of a kind of record, in order. They check nothing. The records that
;; DEFSTRUCT itself needs are made this way.
(defmacro define-record-slots (&rest names)
  `(progn ,@(loop for name in names
                  for index from 1
                  collect `(definline ,name (record) (%slot record ,index))
                  collect `(definline (setf ,name) (value record) (%set-slot record ,index value)))))

;; The ancestors begin with the layout itself. The class and the slots are for the object system to use. Only the layout
;; of a structure has a description, a printer, and the next four slots: its oldest ancestors, from the root down.
(define-record-slots layout-name layout-ancestors layout-class layout-slots layout-description layout-printer
  layout-root layout-second layout-third layout-fourth
  ;; For the object system too: the number of the class or 0, its two slots in a generic function's table of recent
  ;; layouts, the table of slots, and an instance's count of slots.
  layout-number layout-recent-slot layout-leaf-slot layout-locations layout-size)

(defun make-layout (name parents)
  (let* ((layout (%record '%layout name nil nil nil nil nil nil nil nil nil 0 0 0 nil nil))
         (ancestors (list layout)))
    (dolist (parent parents)
      (dolist (ancestor (layout-ancestors parent))
        (pushnew ancestor ancestors)))
    (setf (layout-ancestors layout) (nreverse ancestors))
    layout))

(defun make-structure-layout (name parent)
  (let ((layout (make-layout name (and parent (list parent)))))
    (loop for ancestor in (reverse (layout-ancestors layout))
          for index from 7 to 10
          do (%set-slot layout index ancestor))
    layout))

;; No other record is the type of one.
(definline layout-of (object)
  (let ((type (%record-type object)))
    (if (%recordp type) type nil)))

;; The layout of the structure of that name, or NIL.
(definline find-layout (name)
  (%get name '%layout))

(defun has-layout-p (object layout)
  (let ((own (layout-of object)))
    (and own
         (dolist (ancestor (layout-ancestors own) nil)
           (when (eq ancestor layout)
             (return t))))))

;; A form that tells whether the value of the variable is a structure with this layout, or one that includes it.
(defun layout-test (variable layout)
  (let ((slot (+ 6 (length (layout-ancestors layout)))))
    (if (<= slot 10)
        `(%instancep ,variable ',layout ,slot)
        `(or (%instancep ,variable ',layout) (has-layout-p ,variable ',layout)))))
